package grant

import (
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"example.com/weft/internal/core/source"
)

// Host is a host that may be reached, on one port or, if Port is empty, on any.
type Host struct{ Name, Port string }

// ParseHost reads a name or an address with or without a port, or the host of a URL. * stands for every host.
func ParseHost(text string) (Host, error) {
	text = strings.TrimSpace(text)
	if _, err := netip.ParseAddr(text); err == nil || text == "*" {
		return Host{Name: text}, nil
	}
	written := text
	if !strings.Contains(text, "://") {
		written = "//" + text
	}
	address, err := url.Parse(written)
	_, notRange := netip.ParsePrefix(text)
	if err != nil || notRange == nil || !isHostName(address.Hostname()) || !isPort(address.Port()) {
		return Host{}, source.Errorf(source.Runtime, "%q names no host", source.Clip(text, 100)).
			WithHint("write one host, as in example.com, 127.0.0.1:8080 or ::1, or * for all")
	}
	return Host{address.Hostname(), address.Port()}, nil
}

func isHostName(name string) bool {
	if _, err := netip.ParseAddr(name); err == nil {
		return true
	}
	odd := func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("-_.", c)
	}
	return name != "" && name[0] != '.' && !strings.ContainsFunc(name, odd)
}

func isPort(text string) bool {
	_, err := strconv.ParseUint(text, 10, 16)
	return text == "" || err == nil
}

// Covers tells whether an address is on the host.
func (h Host) Covers(address *url.URL) bool {
	port := address.Port()
	if port == "" {
		port = map[string]string{"http": "80", "https": "443"}[address.Scheme]
	}
	return h.Name == "*" || sameHost(h.Name, address.Hostname()) && (h.Port == "" || h.Port == port)
}

func sameHost(a, b string) bool {
	x, _ := netip.ParseAddr(a)
	y, _ := netip.ParseAddr(b)
	return x.IsValid() && x == y || strings.EqualFold(a, b)
}

// GrantsByName tells whether Net covers an address. Such a host may be private.
func (g *Grants) GrantsByName(address *url.URL) bool {
	return slices.ContainsFunc(g.Net, func(text string) bool {
		host, err := ParseHost(text)
		return err == nil && host.Covers(address)
	})
}

// CheckURL refuses an address whose host, as it is written, has not been granted. Unless GrantsByName holds for it, the
// caller may connect only to those of the host's addresses that are public.
func (g *Grants) CheckURL(address *url.URL) error {
	switch {
	case g.GrantsByName(address):
		return nil
	case !g.PublicNet:
		return g.refuse("--allow-net", "AllowNet", address.Host, "connecting to %s is not allowed", address.Host)
	case isPrivateHost(address.Hostname()):
		return g.refuse("--allow-net", "AllowNet", address.Host, "connecting to %s is not allowed, since it is not public", address.Host)
	}
	return nil
}

// IsPublic tells whether the grant of public hosts covers an address.
func IsPublic(address netip.Addr) bool {
	address = address.Unmap().WithZone("")
	if address.Is6() {
		return !address.IsUnspecified() && !address.IsLoopback() && !address.IsPrivate() && !address.IsLinkLocalUnicast()
	}
	for _, block := range [...]string{
		"0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16", "172.16.0.0/12", "192.0.0.0/24",
		"192.168.0.0/16", "240.0.0.0/4",
	} {
		if netip.MustParsePrefix(block).Contains(address) {
			return false
		}
	}
	return address.IsValid()
}

func isPrivateHost(name string) bool {
	name = strings.TrimRight(strings.ToLower(name), ".")
	if address, err := netip.ParseAddr(name); err == nil {
		return !IsPublic(address)
	}
	if address, ok := parseLooseIPv4(name); ok {
		return !IsPublic(address)
	}
	last := name[strings.LastIndexByte(name, '.')+1:]
	return name == "" || name == "metadata" || last == "localhost" || last == "internal" || strings.HasSuffix(name, ".local")
}

// parseLooseIPv4 reads the spellings that C's resolvers take: up to four numbers in decimal, octal or hexadecimal, of
// which the last fills the remaining bytes, as in 0x7f.1 or 2130706433.
func parseLooseIPv4(name string) (netip.Addr, bool) {
	parts := strings.Split(name, ".")
	if len(parts) > 4 || strings.Contains(name, "_") {
		return netip.Addr{}, false
	}
	var bits uint64
	for i, part := range parts {
		width := 8
		if i == len(parts)-1 {
			width = 32 - 8*i
		}
		if part == "0x" {
			part = "0"
		}
		n, err := strconv.ParseUint(part, 0, width)
		if err != nil {
			return netip.Addr{}, false
		}
		bits = bits<<width | n
	}
	return netip.AddrFrom4([4]byte{byte(bits >> 24), byte(bits >> 16), byte(bits >> 8), byte(bits)}), true
}
