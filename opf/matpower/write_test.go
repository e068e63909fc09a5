package matpower_test

import (
	"reflect"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/matpower"
)

func TestWriteThenReadIsTheIdentity(t *testing.T) {
	for seed := range uint64(200) {
		net := testgrid.Random(seed)
		if got := testkit.Must(parse(string(testkit.Must(matpower.Format(net))))); !reflect.DeepEqual(got, net) {
			t.Fatalf("seed %d: read %+v, want %+v", seed, got, net)
		}
	}
}

func TestNamesStayQuotedText(t *testing.T) {
	net := testkit.Must(parse(fourBus))
	net.Name, net.Buses[0].Name = "x\nmpc.baseMVA = 2;", "'}; mpc.baseMVA = 1; %\r..."
	got := testkit.Must(parse(string(testkit.Must(matpower.Format(net)))))
	if got.BaseMVA != 100 || got.Name != "x mpc.baseMVA = 2;" || got.Buses[0].Name != "'}; mpc.baseMVA = 1; % ..." {
		t.Errorf("read the base %g and the names %q and %q", got.BaseMVA, got.Name, got.Buses[0].Name)
	}
}
