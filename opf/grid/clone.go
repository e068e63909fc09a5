package grid

import "reflect"

// Clone returns a copy that shares nothing with n.
func (n *Network) Clone() *Network {
	c := *n
	unshare(reflect.ValueOf(&c).Elem())
	return &c
}

// unshare gives a value its own copy of all that it points to. It goes by the
// value's type, so that no field can be forgotten.
func unshare(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		for i := range v.NumField() {
			unshare(v.Field(i))
		}
	case kind == reflect.Pointer && !v.IsNil():
		target := reflect.New(v.Type().Elem())
		target.Elem().Set(v.Elem())
		unshare(target.Elem())
		v.Set(target)
	case kind == reflect.Slice && !v.IsNil():
		items := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
		reflect.Copy(items, v)
		unshareItems(items)
		v.Set(items)
	}
}

// unshareItems visits only the fields that can share memory, as a table has many rows and few of those.
func unshareItems(items reflect.Value) {
	item := items.Type().Elem()
	if item.Kind() != reflect.Struct {
		for i := 0; i < items.Len() && canShare(item); i++ {
			unshare(items.Index(i))
		}
		return
	}
	for field := range item.NumField() {
		if items.Len() == 0 || !canShare(items.Index(0).Field(field).Type()) {
			continue
		}
		for i := range items.Len() {
			unshare(items.Index(i).Field(field))
		}
	}
}

func canShare(t reflect.Type) bool {
	for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		if canShare(t.Field(i).Type) {
			return true
		}
	}
	return t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice
}
