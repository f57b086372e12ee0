//go:build js && wasm

package main

import (
	"syscall/js"
	"time"

	"example.com/weft"
)

// useTrust serves the requests about the parts of a document. The first argument is the path of an object.
func (d *document) useTrust(r request, operation string, args []js.Value) (reply, error) {
	path := args[0].String()
	switch operation {
	case "parse":
		return reply{}, d.Parse(r.ctx, path, files(args[1])[0], weft.Profile(args[2].String()))
	case "callSource":
		values, err := r.takeAll(args[2])
		if err != nil {
			return nil, err
		}
		return r.give(d.CallSource(r.ctx, path, files(args[1])[0], values...))
	case "seal":
		return textReply(d.Seal(path, sealTerms(args[1])))
	case "unseal":
		return reply{}, d.Unseal(path)
	case "sealed":
		return r.give(d.Sealed(path))
	case "digest":
		return textReply(d.Digest(path, args[1].Bool()))
	}
	return nil, unknownOperation(operation)
}

func sealTerms(terms js.Value) weft.Seal {
	return weft.Seal{
		Fields: terms.Get("fields").Bool(), Removable: terms.Get("removable").Bool(),
		Reads: texts(terms.Get("reads")), Hosts: texts(terms.Get("hosts")), Libs: texts(terms.Get("libs")), Calls: texts(terms.Get("calls")),
		Time:   time.Duration(terms.Get("time").Float() * float64(time.Millisecond)),
		Digest: terms.Get("digest").String(), PublicKey: terms.Get("publicKey").String(), Signature: terms.Get("signature").String(),
	}
}

// useKey serves the requests about keys.
func useKey(operation string, args []js.Value) (reply, error) {
	switch operation {
	case "newKey":
		return reply{"result": string(weft.NewKey())}, nil
	case "publicKey":
		return textReply(weft.Key(args[0].String()).Public())
	case "sign":
		return textReply(weft.Key(args[0].String()).Sign(args[1].String(), bytesIn(args[2])))
	case "verify":
		return reply{"result": weft.Verify(args[0].String(), args[1].String(), bytesIn(args[2]), args[3].String())}, nil
	}
	return nil, unknownOperation(operation)
}

func textReply(text string, err error) (reply, error) { return reply{"result": text}, err }
