// Command empty does nothing. Its running time is the least that any Go program takes.
package main

func main() {}
