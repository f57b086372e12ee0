// Command plugin loads a customer's signed plug-in into a shop's rules, confines it, and shows what is then refused:
//
//	go run ./examples/plugin
package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"log"
	"strings"
	"time"

	"example.com/weft"
)

var (
	//go:embed shop.stof
	shop string
	//go:embed plugin.stof
	plugin string
)

// load returns a document whose object `plugin` holds a stranger's text. Nothing of that has run.
func load(ctx context.Context, program *weft.Program, text string) (*weft.Document, error) {
	doc, err := program.Load(ctx)
	if err != nil {
		return nil, err
	}
	return doc, doc.Parse(ctx, "plugin", weft.File{Name: "plugin.stof", Data: []byte(text)}, weft.Untrusted)
}

// sign is the author's part. The digest ignores comments and layout, and where the plug-in is loaded.
func sign(ctx context.Context, program *weft.Program, key weft.Key) (string, error) {
	doc, err := load(ctx, program, plugin)
	if err != nil {
		return "", err
	}
	digest, err := doc.Digest("plugin", true)
	if err != nil {
		return "", err
	}
	return key.Sign(weft.SealContext, []byte(digest))
}

// install is the shop's part. It gives no document unless the signature fits.
func install(ctx context.Context, program *weft.Program, text, publicKey, signature string) (*weft.Document, error) {
	doc, err := load(ctx, program, text)
	if err != nil {
		return nil, err
	}
	_, err = doc.Seal("plugin", weft.Seal{
		Fields: true, PublicKey: publicKey, Signature: signature,
		Reads: []string{"prices"}, Libs: []string{"Std", "Obj"}, Hosts: []string{}, Time: 250 * time.Millisecond,
	})
	if err != nil {
		return nil, err
	}
	return doc, nil
}

func show(what string, v any, err error) {
	if e, ok := errors.AsType[*weft.Error](err); ok {
		v = e.Message
	}
	fmt.Printf("%s: %v\n", what, v)
}

func run(ctx context.Context) error {
	program, err := weft.Compile("shop.stof", []byte(shop), weft.AllowEnv("HOME"), weft.WithLimits(weft.Limits{Steps: weft.NoLimit}))
	if err != nil {
		return err
	}
	key := weft.NewKey()
	publicKey, keyErr := key.Public()
	signature, err := sign(ctx, program, key)
	if err != nil || keyErr != nil {
		return errors.Join(err, keyErr)
	}

	_, err = install(ctx, program, strings.Replace(plugin, "0.1\n", "0.9\n", 1), publicKey, signature)
	show("a changed plug-in", nil, err)
	_, err = install(ctx, program, plugin+"stolen: root.secrets.token", publicKey, signature)
	show("one that computes while it loads", nil, err)

	doc, err := install(ctx, program, plugin, publicKey, signature)
	if err != nil {
		return err
	}
	price, err := doc.Call(ctx, "quote", "lamp")
	show("quote", price, err)
	for _, attempt := range []string{"read_secret", "change_price", "rewrite_itself", "use_library", "read_environment", "spin"} {
		result, err := doc.Call(ctx, "plugin."+attempt)
		show(attempt, result, err)
	}
	show("the host's own change", nil, doc.Set("plugin.rate", 1))
	return nil
}

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}
