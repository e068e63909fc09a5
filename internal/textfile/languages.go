package textfile

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Surprises in bits: about the binary logarithm of how many characters are as likely.
const (
	asciiSurprise = 3.0
	frequent      = 9.0  // one of some hundred ideographs or syllables
	unusual       = 11.0 // from here on, Western text is in doubt
	common        = 12.5 // one of the some thousand in the first level of a national standard
	rare          = 18.0
	impossible    = 30.0
	// mixedScripts is added where a word runs on in Latin letters.
	mixedScripts = 5.0
)

// Characters that are frequent in the names of places and plant.
const (
	frequentChinese = "一二三四五六七八九十东西南北中上下大小新高长山河江湖海川州京城市县区镇村乡家庄门口桥港湾岭峰林田石水火风光电厂站变压线母机组号发负荷节点主侧低" +
		"阳安平宁华龙金天德兴昌和永福广云青白黄红武汉津成都重庆深沙苏杭台太原化清泉春花园源能核热煤气伏储网力流开关联名称系统数据"
	frequentKorean = "가강개거경계고곡공곤과관광교구국군금기김길나남내노녹논능다단달담당대덕도동두라락래량력령로록룡류릉리림마만매명모목무문미민밀반발방배백번범변보복본봉부북분비" +
		"사산삼상서석선설성세소속송수순시신심아악안암압야양어언여역연열영예오옥온완왕용우운울원월위유율은음읍의이인일임자장재전정제조종주죽중지진차창척천철청초촌춘충" +
		"탄태택터통파판평포풍하학한함합항해현호홍화황효흥는를을에다니습데"
)

func isLatin(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }

func (c character) mixing() float64 {
	if isLatin(c.before) || isLatin(c.after) {
		return mixedScripts
	}
	return 0
}

func western(c character) float64 {
	const letters, signs = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ", "°µ²±×§©€–—‘’“”„«»…ºª·\u00a0"
	bits := 6.0
	if !strings.ContainsRune(letters, unicode.ToLower(c.rune)) && !strings.ContainsRune(signs, c.rune) {
		return 14
	}
	// Accents come singly or in pairs, and within words of plain letters.
	if c.before >= utf8.RuneSelf && !isLatin(c.after) {
		bits += 3
	}
	if c.before >= utf8.RuneSelf && c.after >= utf8.RuneSelf {
		bits += 3
	}
	if unicode.IsLower(c.before) && unicode.IsUpper(c.rune) {
		bits += 5
	}
	return bits
}

func cyrillic(c character) float64 {
	const byFrequency, vowels = "оаеинсртвклмдпуягбзьычйхшжцюэіфщёїєъ", "аеиоуыэюяёіїє"
	lower := unicode.ToLower(c.rune)
	rank := strings.IndexRune(byFrequency, lower) / len("о")
	if !strings.ContainsRune(byFrequency+"№«»–", lower) {
		return 14
	}
	bits := 3.2 + float64(rank)/7 + c.mixing()
	if !unicode.Is(unicode.Cyrillic, c.before) {
		if !unicode.Is(unicode.Cyrillic, c.after) {
			bits += 4 // a letter alone
		}
		if strings.ContainsRune("ыьъ", lower) {
			bits += 6
		}
		return bits
	}
	// Vowels and consonants tend to alternate, and a word keeps its letter case.
	if strings.ContainsRune(vowels, lower) == strings.ContainsRune(vowels, unicode.ToLower(c.before)) {
		bits++
	} else {
		bits -= 0.5
	}
	if unicode.IsUpper(c.rune) && (unicode.IsLower(c.before) || unicode.IsLower(c.after)) {
		bits += 6
	}
	return bits
}

// within reports whether the character's bytes lie in a block of rows with high second bytes.
func (c character) within(firstRow, lastRow int) bool {
	return firstRow <= c.code>>8 && c.code>>8 <= lastRow && c.code&0xFF >= 0xA1
}

func chinese(c character) float64 {
	switch {
	case strings.ContainsRune(frequentChinese, c.rune):
		return frequent + float64(c.mixing()/2)
	case c.within(0xB0, 0xD7), c.within(0xA1, 0xA3): // the first level of GB 2312, and its signs
		return common + c.mixing()
	case c.within(0xD8, 0xF7):
		return rare + c.mixing()
	}
	return rare + 3 + c.mixing()
}

func hangul(c character) float64 {
	switch {
	case strings.ContainsRune(frequentKorean, c.rune):
		return frequent - 0.5 + float64(c.mixing()/2)
	case c.within(0xB0, 0xC8), c.within(0xA1, 0xA3): // the syllables of KS X 1001, and its signs
		return common + 1 + c.mixing()
	}
	return rare + 3 + c.mixing()
}

func shiftJIS(c character) float64 {
	switch {
	case 0xA6 <= c.code && c.code <= 0xDF: // katakana of half width, a byte each
		return 7.5 + c.mixing()
	case unicode.In(c.rune, unicode.Hiragana, unicode.Katakana):
		return frequent + c.mixing()
	case 0x889F <= c.code && c.code <= 0x9872, 0x8140 <= c.code && c.code <= 0x829A: // the first level of JIS X 0208, and its signs
		return common - 1 + c.mixing()
	}
	return rare + c.mixing()
}

func big5(c character) float64 {
	if 0xA140 <= c.code && c.code <= 0xC67E { // signs, and the characters in frequent use
		return common + 1.5 + c.mixing()
	}
	return rare + 3 + c.mixing()
}
