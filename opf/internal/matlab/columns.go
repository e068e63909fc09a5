package matlab

import (
	"slices"
	"strings"
)

type column struct {
	name   string
	number float64
}

// columnNames has what MATPOWER's idx_* functions return, in their order.
var columnNames = map[string][]column{
	"idx_bus": slices.Concat(
		count(1, "PQ PV REF NONE"),
		count(1, "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN")),
	"idx_gen": slices.Concat(
		count(1, "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN"),
		count(22, "MU_PMAX MU_PMIN MU_QMAX MU_QMIN"),
		count(11, "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF")),
	"idx_brch": slices.Concat(
		count(1, "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS"),
		count(14, "PF QF PT QT MU_SF MU_ST"),
		count(12, "ANGMIN ANGMAX"),
		count(20, "MU_ANGMIN MU_ANGMAX")),
	"idx_cost": slices.Concat(
		count(1, "PW_LINEAR POLYNOMIAL"),
		count(1, "MODEL STARTUP SHUTDOWN NCOST COST")),
	"idx_ct": slices.Concat(
		count(1, "CT_LABEL CT_PROB CT_TABLE"),
		count(1, "CT_TBUS CT_TGEN CT_TBRCH CT_TAREABUS CT_TAREAGEN CT_TAREABRCH"),
		count(4, "CT_ROW CT_COL CT_CHGTYPE"),
		count(1, "CT_REP CT_REL CT_ADD"),
		count(7, "CT_NEWVAL"),
		count(7, "CT_TLOAD CT_TAREALOAD"),
		count(1, "CT_LOAD_ALL_PQ CT_LOAD_FIX_PQ CT_LOAD_DIS_PQ CT_LOAD_ALL_P CT_LOAD_FIX_P CT_LOAD_DIS_P"),
		count(9, "CT_TGENCOST CT_TAREAGENCOST"),
		count(-1, "CT_MODCOST_F"),
		count(-2, "CT_MODCOST_X")),
}

func count(first int, names string) (columns []column) {
	for i, n := range strings.Fields(names) {
		columns = append(columns, column{n, float64(first + i)})
	}
	return columns
}

// dcLineColumns returns the struct of MATPOWER's idx_dcline.
func dcLineColumns(*call) *value {
	v := newRecord()
	for _, c := range count(1, `F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1
		MU_PMIN MU_PMAX MU_QMINF MU_QMAXF MU_QMINT MU_QMAXT`) {
		v.fields()[c.name] = scalar(c.number)
	}
	return v
}
