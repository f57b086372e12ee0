package http

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"

	"example.com/weft/internal/core/grant"
)

const mostRedirects = 10

// network is how names are looked up and connections made. Tests put their own in its place.
type network struct {
	resolve func(ctx context.Context, kind, name string) ([]netip.Addr, error)
	dial    func(ctx context.Context, kind, address string) (net.Conn, error)
}

func systemNetwork() network {
	return network{resolve: new(net.Resolver).LookupNetIP, dial: new(net.Dialer).DialContext}
}

// access is what one request may reach. It does not change, so the request's goroutine may use it.
type access struct {
	network
	grants *grant.Grants
	// confinement refuses the hosts that the calling code may not reach. It is nil if that code is not confined.
	confinement func(*url.URL) error
}

// check refuses an address that is forbidden as it is written.
func (a *access) check(address *url.URL) error {
	if a.confinement != nil {
		if err := a.confinement(address); err != nil {
			return err
		}
	}
	return a.grants.CheckURL(address)
}

// newClient makes a client for one request. It uses no proxy, and its connections end with ctx.
func (a *access) newClient(ctx context.Context) *http.Client {
	// The transport would let a dial go on after its request has ended, so the context that it offers is ignored.
	dial := func(_ context.Context, _, address string) (net.Conn, error) {
		connection, err := a.connect(ctx, address)
		if err == nil {
			context.AfterFunc(ctx, func() { _ = connection.Close() })
		}
		return connection, err
	}
	return &http.Client{
		Transport:     &http.Transport{DialContext: dial, DisableKeepAlives: true, MaxResponseHeaderBytes: mostHeaderBytes},
		CheckRedirect: a.checkRedirect,
	}
}

// connect dials a host and port. Under the grant of public hosts it dials the very address that it has judged, so
// that a name cannot lead elsewhere the second time it is looked up.
func (a *access) connect(ctx context.Context, address string) (net.Conn, error) {
	if !a.grants.PublicNet || a.grants.GrantsByName(&url.URL{Host: address}) {
		return a.dial(ctx, "tcp", address)
	}
	name, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	candidates, err := a.resolve(ctx, "ip", name)
	if err != nil {
		return nil, err
	}
	err = fmt.Errorf("%s has no public address", name)
	for _, candidate := range candidates {
		if !grant.IsPublic(candidate) {
			continue
		}
		var connection net.Conn
		connection, err = a.dial(ctx, "tcp", net.JoinHostPort(candidate.Unmap().String(), port))
		if err == nil {
			return connection, nil
		}
	}
	return nil, err
}

func (a *access) checkRedirect(next *http.Request, earlier []*http.Request) error {
	switch {
	case len(earlier) > mostRedirects:
		return fmt.Errorf("more than %d redirects", mostRedirects)
	case !isWeb(next.URL):
		return errors.New("the redirect is not to an HTTP address")
	}
	// Once another origin has had a say in where the request goes, even the first gets no secrets from it.
	for _, hop := range append(earlier[1:len(earlier):len(earlier)], next) {
		if first := earlier[0].URL; hop.URL.Scheme != first.Scheme || hop.URL.Host != first.Host {
			dropOwnHeaders(next)
		}
	}
	err := a.check(next.URL)
	if err != nil && (a.grants.PublicNet || a.confinement != nil) {
		return errors.New("the redirect is refused: " + err.Error()) // a failed request, and no fault of the document
	}
	return err
}

// dropOwnHeaders removes whatever the document set, since any header may hold a secret. A body keeps its type.
func dropOwnHeaders(r *http.Request) {
	kept := http.Header{"User-Agent": {userAgent}}
	if bodyType, set := r.Header["Content-Type"]; set && r.ContentLength != 0 {
		kept["Content-Type"] = bodyType
	}
	r.Header, r.Host = kept, ""
}
