package cli

import (
	"math"
	"os"
	"runtime/debug"
)

// How far the heap may grow between collections, in percent.
const loadingPace, runningPace = 1600, 200

func paceCollector(percent int) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}

// boundMemory makes the collector keep the process near the limit of its documents.
func boundMemory(limit int64, documents int) {
	const runtimeRoom = 48 << 20
	if bound := float64(limit)*1.25*float64(documents) + runtimeRoom; limit > 0 && bound < math.MaxInt64 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(bound))
	}
}
