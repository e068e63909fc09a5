package testkit

import (
	"fmt"
	"reflect"
)

// Fill gives every field behind a pointer a value of its own, and every list two
// items. It panics at a type that a network's tables cannot hold, such as a map.
func Fill(pointer any) { fill(reflect.ValueOf(pointer).Elem(), new(int)) }

func fill(v reflect.Value, count *int) {
	*count++
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), count)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fill(v.Index(0), count)
		fill(v.Index(1), count)
	case reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i), count)
		}
	case reflect.Bool:
		v.SetBool(true)
	case reflect.String:
		v.SetString(fmt.Sprint("text ", *count))
	case reflect.Int:
		v.SetInt(int64(*count))
	default:
		v.SetFloat(float64(*count) + 0.5)
	}
}
