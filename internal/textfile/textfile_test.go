package textfile_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/internal/textfile"
)

var places = map[string]string{
	"windows-1252": "Zürich Besançon Øresund São_João MÜNCHEN Málaga Évora Jönköping Gießen Nîmes Córdoba Århus",
	"windows-1251": "Москва ТЭЦ-2 Київ СУРГУТ Братская_ГЭС Тверь Шина_1 Пловдив Курская_АЭС Омск ПС_Южная Иркутск",
	"gbk":          "北京 上海 三峡电厂 葛洲坝 乌鲁木齐 母线1 合肥 哈尔滨 秦山核电 郑州 拉萨 溪洛渡",
	"shift_jis":    "東京 新豊洲 柏崎刈羽 大阪 ｼﾝｼﾞｭｸ 横浜火力 さいたま 能代 母線1 名古屋 札幌 黒部ダム",
	"euc-kr":       "서울 부산 신가평 당진화력 고리원자력 제주 모선1 의정부 춘천 새만금 동해 울릉",
	"big5":         "台北 高雄 龍潭 通霄電廠 嘉義 匯流排 新竹 大潭 花蓮 彰化 興達 宜蘭",
}

func encoded(encoding, text string) []byte {
	return testkit.Must(testkit.Must(htmlindex.Get(encoding)).NewEncoder().Bytes([]byte(text)))
}

func TestThreeNamesShowTheCodePage(t *testing.T) {
	for encoding, list := range places {
		names := strings.Fields(list)
		for i := range len(names) - 2 {
			want := "bus,name\n1," + strings.Join(names[i:i+3], "\n2,")
			data := encoded(encoding, want)
			if got := testkit.Must(textfile.Decode("t.csv", data)); got != want {
				t.Errorf("%s: %q is read as %q", encoding, want, got)
			}
			if warning := textfile.Assumption("t.csv", data, names[i:]); (warning == "") != (encoding == "windows-1252") {
				t.Errorf("%s: %q has the warning %q", encoding, want, warning)
			}
		}
	}
}

func TestOneNameIsReadRightOrWarnedOf(t *testing.T) {
	for encoding, list := range places {
		for name := range strings.FieldsSeq(list) {
			data := encoded(encoding, "1,'"+name+"'")
			got := testkit.Must(textfile.Decode("t.raw", data))
			if !strings.Contains(got, name) && textfile.Assumption("t.raw", data, []string{got}) == "" {
				t.Errorf("%s: %s is read as %s in silence", encoding, name, got)
			}
		}
	}
}

func TestTheUserMayNameTheCodePage(t *testing.T) {
	data := encoded("windows-1250", "Łódź")
	guessed := testkit.Must(textfile.Decode("t.csv", data))
	if warning := textfile.Assumption("t.csv", data, []string{guessed}); !strings.Contains(warning, textfile.EncodingVariable) {
		t.Errorf("%q has the warning %q", guessed, warning)
	}
	t.Setenv(textfile.EncodingVariable, "CP1250")
	for _, data := range [][]byte{data, []byte("Łódź")} {
		if got := testkit.Must(textfile.Decode("t.csv", data)); got != "Łódź" || textfile.Assumption("t.csv", data, []string{got}) != "" {
			t.Errorf("read %q, or warned", got)
		}
	}
	t.Setenv(textfile.EncodingVariable, "polish")
	_, err := textfile.Decode("t.csv", data)
	testkit.Fails(t, err, "t.csv", "no encoding")
}
