package cli

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func (o outcome) rows(t *testing.T) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(o.stdout)).ReadAll()
	must(t, err)
	return rows
}

func TestPathsHaveARowForTheStartAndEachStep(t *testing.T) {
	// Without noise, Euler's steps of 1/2 halve y, and add half of it to x.
	o := ergolab(t, 0, "paths --scheme euler --h 0.5 --steps 2 --chains 2", "dy = -y dt; dx = y dt; y(0) = 4; x(0) = 0")
	if want := "chain,t,y,x\n0,0,4,0\n0,0.5,2,2\n0,1,1,3\n1,0,4,0\n1,0.5,2,2\n1,1,1,3\n"; o.stdout != want {
		t.Errorf("got\n%swant\n%s", o.stdout, want)
	}
}

func TestThinnedPathsAreRowsOfTheWholeOnes(t *testing.T) {
	const line = "paths - --steps 100 --chains 2 --scheme adaptive"
	whole, thin := ergolab(t, 0, line).rows(t), ergolab(t, 0, line+" --every 40").rows(t)
	want := [][]string{whole[0], whole[1], whole[41], whole[81], whole[102], whole[142], whole[182]}
	if !slices.EqualFunc(thin, want, slices.Equal) {
		t.Errorf("got %v\nwant %v", thin, want)
	}
}

func TestPathsEndWhereTheRunDoes(t *testing.T) {
	const flags = " - --tolerance 10% --chains 8"
	r := ergolab(t, 0, "run --json --plots"+flags).result(t)
	rows := ergolab(t, 0, "paths --every "+strconv.FormatInt(r.Steps, 10)+flags).rows(t)
	if len(rows) != 1+2*8 || rows[16][2] != strconv.FormatFloat(float64(r.Plots.Path.Cloud[0][7]), 'g', -1, 64) {
		t.Errorf("the last chain is at %v, and the paths are %v", r.Plots.Path.Cloud[0][7], rows)
	}
}

func TestALostChainIsNotDroppedSilently(t *testing.T) {
	o := ergolab(t, 1, "paths lorenz --scheme euler --h 0.05 --steps 1000 --chains 1")
	wantText(t, o.stderr, "diverged or failed", "0 at step "+strconv.Itoa(len(o.rows(t))-2))
	wantText(t, ergolab(t, 2, "paths - --sweep k=1:2:2").stderr, "--only N")
	wantText(t, ergolab(t, 2, "paths - --every 0").stderr, "--every: 0 is out of range")
}

// closedPipe takes a few writes, as a reader that wants only the first rows does.
type closedPipe struct{ left int }

func (p *closedPipe) Write(data []byte) (int, error) {
	if p.left--; p.left < 0 {
		return 0, errors.New("closed")
	}
	return len(data), nil
}

func TestPathsStreamAndStopWithTheirReader(t *testing.T) {
	pipe := &closedPipe{3}
	status := Run(t.Context(), strings.Fields("paths ornstein-uhlenbeck --scheme euler --steps 1e14 --chains 1"), Env{Stdout: pipe, Stderr: io.Discard})
	if status != 1 || pipe.left != -1 {
		t.Errorf("exit status %d, with %d writes left", status, pipe.left)
	}
}
