package cli

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"strings"
)

// logHandler writes each of a document's log messages as a line that starts with its level.
type logHandler struct{ to io.Writer }

func newLogger(to io.Writer) *slog.Logger { return slog.New(logHandler{to}) }

func (logHandler) Enabled(context.Context, slog.Level) bool { return true }

func (h logHandler) WithAttrs([]slog.Attr) slog.Handler { return h }

func (h logHandler) WithGroup(string) slog.Handler { return h }

func (h logHandler) Handle(_ context.Context, record slog.Record) error {
	level := strings.ToLower(record.Level.String())
	if record.Level < slog.LevelDebug {
		level = "trace"
	}
	_, err := fmt.Fprintf(h.to, "%s: %s\n", level, record.Message)
	return err
}
