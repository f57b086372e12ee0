package main

func Example() {
	main()
	// Output:
	// a changed plug-in: sealed: the signature does not fit root.plugin and that public key
	// one that computes while it loads: untrusted text cannot have a value that is computed
	// quote: 36
	// read_secret: null
	// change_price: sealed: cannot assign `lamp`: the object lies outside the confined part
	// rewrite_itself: sealed: cannot change the function `discount` of plugin: it is sealed
	// use_library: sealed: the confined code may not use the library Time
	// read_environment: sealed: confined code may not call env
	// spin: sealed: the confined code has run out of time
	// the host's own change: sealed: cannot change the field `rate` of plugin: its fields are frozen
}
