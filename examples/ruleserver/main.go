// Command ruleserver runs the rules of many tenants. Each uploads a document in the strict edition, and then calls its
// functions:
//
//	go run ./examples/ruleserver
//	curl -X PUT localhost:8080/tenants/acme/rules --data-binary @examples/ruleserver/rules.stof
//	curl localhost:8080/tenants/acme/call/spend -d '[{"user": "ada", "amount": "120.50", "currency": "EUR"}]'
//	curl localhost:8080/tenants/acme
//	curl -X DELETE localhost:8080/tenants/acme/state/spent.ada
//
// A tenant's field `state` lasts from call to call, and from upload to upload. A call that fails changes nothing.
// Put the server behind something that authenticates the tenants; it keeps their state in memory only.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"net/http"
	"os"
	"os/signal"
	"time"
)

// exchangeRate stands for a look-up in a database.
func exchangeRate(ctx context.Context, currency string) (string, error) {
	select {
	case <-time.After(time.Millisecond):
	case <-ctx.Done():
		return "", ctx.Err()
	}
	rate, known := map[string]string{"EUR": "1", "USD": "0.92", "NOK": "0.085"}[currency]
	if !known {
		return "", fmt.Errorf("there is no rate for %q", currency)
	}
	return rate, nil
}

func main() {
	address := flag.String("listen", "localhost:8080", "the address to serve on")
	flag.Parse()
	service := &http.Server{Addr: *address, Handler: newHandler(), ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second}
	interrupted, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	go func() {
		if err := service.ListenAndServe(); !errors.Is(err, http.ErrServerClosed) {
			log.Fatal(err)
		}
	}()
	<-interrupted.Done()
	if err := service.Shutdown(context.Background()); err != nil {
		log.Print(err)
	}
}
