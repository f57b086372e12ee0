package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"example.com/weft"
)

func (a *app) keyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "key FILE",
		Short: "Make a secret key for signing, and print its public key",
		Long: `Writes a new Ed25519 secret key to a file that only you can read, and prints its
public key. It never replaces a file.`,
		Example: `  weft key author.key > author.pub
  weft key author.key --public`,
		Args: needs(false, "a file for the secret key"),
	}
	onlyPublic := cmd.Flags().Bool("public", false, "print the public key of a file that exists")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !*onlyPublic {
			if err := writeSecret(args[0], weft.NewKey()); err != nil {
				return err
			}
		}
		_, public, err := a.readKey(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		return a.writeResult("", []byte(public+"\n"))
	}
	return cmd
}

func writeSecret(path string, key weft.Key) error {
	if path == "-" {
		return usagef("a secret key is written only to a file")
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return usagef("%s exists, and is left alone; --public prints its public key", path)
	}
	if err != nil {
		return usageError{err}
	}
	_, err = file.WriteString(string(key) + "\n")
	err = errors.Join(err, file.Close())
	if err != nil {
		_ = os.Remove(path) // half a key is no use
	}
	return err
}

func (a *app) readKey(ctx context.Context, path string) (secret weft.Key, public string, err error) {
	const longestKeyFile = 4096
	file, err := a.readFile(ctx, path, longestKeyFile)
	if err != nil {
		return "", "", err
	}
	secret = weft.Key(strings.TrimSpace(string(file.Data)))
	public, err = secret.Public()
	if err != nil {
		return "", "", usagef("%s: %v", file.Name, err)
	}
	return secret, public, nil
}

// part is the object that a digest is taken of.
type part struct {
	doc    *weft.Document
	path   string
	fields bool
}

func (p part) digest() (string, error) { return p.doc.Digest(p.path, p.fields) }

// partCommand completes a command that loads its files, and prints the line that use gives for one of their objects.
func (a *app) partCommand(cmd *cobra.Command, use func(context.Context, part) (string, error)) *cobra.Command {
	cmd.Args = needs(true, "a file, or - for standard input")
	path := cmd.Flags().String("path", "", "the `path` of the object (default: the whole document)")
	fields := cmd.Flags().Bool("fields", false, "cover its data too, as a seal with fields does")
	flags := addGrantFlags(cmd)
	cmd.RunE = a.bounded(flags, func(ctx context.Context, paths []string) error {
		doc, _, err := a.load(ctx, flags, paths)
		if err != nil {
			return err
		}
		line, err := use(ctx, part{doc, *path, *fields})
		if err != nil {
			return err
		}
		return a.writeResult("", []byte(line+"\n"))
	})
	return cmd
}

func (a *app) digestCommand() *cobra.Command {
	return a.partCommand(&cobra.Command{
		Use:   "digest FILE...",
		Short: "Print the hash of what a document does",
		Long: `Loads the files, and prints the digest that a seal would give. It changes with
the document's functions and types, and not with comments or layout. Plain data
counts only with --fields.`,
		Example: `  weft digest plugin.stof --fields
  weft digest shop.stof --path pricing`,
	}, func(_ context.Context, p part) (string, error) { return p.digest() })
}

func (a *app) signCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sign FILE... --key KEYFILE",
		Short: "Print a signature of a document's digest",
		Long: `Signs the digest, so that a host can seal the document only if it is yours and
unchanged. Without --fields the signature does not cover plain data.`,
		Example: `  weft sign plugin.stof --key author.key --fields > plugin.sig`,
	}
	keyFile := cmd.Flags().String("key", "", "the `file` of the secret key")
	_ = cmd.MarkFlagRequired("key") // it exists
	return a.partCommand(cmd, func(ctx context.Context, p part) (string, error) {
		secret, _, err := a.readKey(ctx, *keyFile)
		if err != nil {
			return "", err
		}
		digest, err := p.digest()
		if err != nil {
			return "", err
		}
		return secret.Sign(weft.SealContext, []byte(digest))
	})
}

func (a *app) verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify FILE... --public-key KEY --signature SIGNATURE",
		Short: "Check a signature of a document's digest",
		Long: `Loads the files in the sandbox, and checks that the owner of the key has signed
their digest. The exit status is 1 if not.`,
		Example: `  weft verify plugin.stof --fields --public-key "$(cat author.pub)" --signature "$(cat plugin.sig)"`,
	}
	public := cmd.Flags().String("public-key", "", "the signer's public `key`, as weft key prints it")
	signature := cmd.Flags().String("signature", "", "the `signature`, as weft sign prints it")
	_ = cmd.MarkFlagRequired("public-key") // they exist
	_ = cmd.MarkFlagRequired("signature")
	return a.partCommand(cmd, func(_ context.Context, p part) (string, error) { return verify(p, *public, *signature) })
}

// verify says what a signature vouches for, or why it does not.
func verify(p part, public, signature string) (string, error) {
	digest, err := p.digest()
	if err != nil {
		return "", err
	}
	fits := func(digest string) bool { return weft.Verify(public, weft.SealContext, []byte(digest), signature) }
	switch {
	case fits(digest) && p.fields:
		return "the signature fits the logic and the data", nil
	case fits(digest):
		return "the signature fits the logic; it does not cover plain data", nil
	}
	p.fields = !p.fields
	if other, err := p.digest(); err == nil && fits(other) {
		return "", fmt.Errorf("the signature does not fit; it was made with --fields=%t", p.fields)
	}
	return "", fmt.Errorf("the signature does not fit the digest %s under this key", digest)
}
