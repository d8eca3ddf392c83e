//go:build unix

package cli

import (
	"fmt"
	"strings"
	"syscall"
	"testing"
)

// BenchmarkSweep reports the processor time of a sweep of 256 values as a multiple of that of one
// run with the same steps in all, on one thread. Run it with -benchtime 1x.
func BenchmarkSweep(b *testing.B) {
	seconds := func(line string) float64 {
		var before, after syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &before)
		if o := runIn(b.Context(), Env{}, strings.Fields(line)...); o.status != 0 {
			b.Fatal(o.stderr)
		}
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &after)
		return float64(after.Utime.Nano()+after.Stime.Nano()-before.Utime.Nano()-before.Stime.Nano()) / 1e9
	}
	for _, scheme := range []string{"adaptive", "auto"} {
		for _, steps := range []int{1e5, 1e6} {
			b.Run(fmt.Sprintf("%s/%d", scheme, steps), func(b *testing.B) {
				run := "run double-well --workers 1 --scheme " + scheme
				var sweep, one float64
				for b.Loop() {
					sweep += seconds(fmt.Sprintf("%s --steps %d --sweep T=0.5:2.5:256", run, steps))
					one += seconds(fmt.Sprintf("%s --steps %d --set T=1.5", run, 256*steps))
				}
				b.ReportMetric(sweep/one, "ratio")
				b.ReportMetric(1000*(sweep-one)/256/float64(b.N), "extra-ms/value")
			})
		}
	}
}
