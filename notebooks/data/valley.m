function mpc = valley
% A made-up regional grid: three plants on a 110 kV ring, and a town behind a transformer.
mpc.version = '2';
mpc.baseMVA = 100;

%	bus	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	110	1	1.06	0.94;
	2	2	10	3	0	0	1	1	0	110	1	1.06	0.94;
	3	2	0	0	0	0	1	1	0	110	1	1.06	0.94;
	11	1	25	8	0	0	1	1	0	110	1	1.06	0.94;
	12	1	85	28	0	0	1	1	0	110	1	1.06	0.94;
	13	1	55	25	0	0	1	1	0	110	1	1.06	0.94;
	14	1	20	6	0	0	1	1	0	110	1	1.06	0.94;
	21	1	30	12	0	0	1	1	0	20	1	1.04	0.96;
	22	1	8	3	0	0	1	1	0	20	1	1.04	0.96;
];
mpc.bus_name = {'Coal plant'; 'Gas plant'; 'Biomass plant'; 'North'; 'City'; 'Steelworks'; 'South'; 'Town'; 'Farms'};

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	90	-40	1.04	100	1	200	40;
	2	70	0	70	-30	1.03	100	1	140	20;
	3	30	0	30	-15	1.03	100	1	70	10;
];

%	from	to	r	x	b	rateA	rateB	rateC	ratio	shift	status	angmin	angmax
mpc.branch = [
	1	11	0.018	0.06	0.012	130	0	0	0	0	1	-360	360;
	1	13	0.04	0.13	0.02	90	0	0	0	0	1	-360	360;
	11	12	0.025	0.08	0.014	100	0	0	0	0	1	-360	360;
	12	2	0.008	0.03	0.006	110	0	0	0	0	1	-360	360;
	12	13	0.02	0.07	0.012	60	0	0	0	0	1	-360	360;
	2	14	0.025	0.09	0.014	70	0	0	0	0	1	-360	360;
	13	14	0.03	0.1	0.016	50	0	0	0	0	1	-360	360;
	3	14	0.015	0.05	0.008	80	0	0	0	0	1	-360	360;
	14	21	0.004	0.15	0	50	0	0	0.975	0	1	-360	360;
	21	22	0.15	0.2	0	12	0	0	0	0	1	-360	360;
];

%	model	startup	shutdown	n	c2	c1	c0
mpc.gencost = [
	2	0	0	3	0.02	28	300;
	2	0	0	3	0.06	45	150;
	2	0	0	3	0.25	52	80;
];
