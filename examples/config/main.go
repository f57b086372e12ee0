// Command config reads a configuration file into a struct:
//
//	go run ./examples/config examples/config/app.stof production
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"example.com/weft"
)

type config struct {
	Stage    string        `json:"stage"`
	Port     uint16        `json:"port"`
	URL      string        `json:"url"`
	Timeout  time.Duration `json:"timeout"`
	Database struct {
		Connections int           `json:"connections"`
		Idle        time.Duration `json:"idle"`
	} `json:"database"`
}

// read fixes the stage before the file loads, so the fields that are computed from it see this one.
func read(ctx context.Context, file, stage string) (c config, err error) {
	err = weft.UnmarshalFile(ctx, file, &c, weft.WithValue("stage", stage), weft.DisallowUnknownFields())
	return c, err
}

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: config FILE STAGE")
	}
	c, err := read(context.Background(), os.Args[1], os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", c)
}
