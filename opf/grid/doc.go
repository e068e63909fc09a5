// Package grid holds a power network as typed data, and validates it.
//
// Values are in the units of a MATPOWER case file: MW, MVAr, degrees, and per
// unit for voltages and impedances. Buses are named by their number;
// generators and branches by their row, counted from 1.
package grid
