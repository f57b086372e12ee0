package main

import (
	"fmt"
	"testing"
)

func TestRead(t *testing.T) {
	c, err := read(t.Context(), "app.stof", "live")
	if got := fmt.Sprint(c); got != "{live 8080 https://live.shop.example:8080 1m30s {20 250ms}}" {
		t.Errorf("got %s (%v)", got, err)
	}
}
