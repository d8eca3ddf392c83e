package cli

import (
	"bufio"
	"context"
	"encoding/csv"
	"encoding/xml"
	"io"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"ergolab/models"
)

func TestExportKeepsMarkupAsText(t *testing.T) {
	t.Chdir(t.TempDir())
	ergolab(t, 0, "export lorenz --seed 2 --panels steps,results --sliders rho --no-controls --title", "</title>{{ergolab:script}}")
	want := `<title>&lt;/title&gt;{{ergolab:script}}</title>` +
		`<a href="v=1&amp;model=lorenz&amp;seed=2&amp;end&amp;panels=steps,results&amp;sliders=rho&amp;controls=0">` +
		`<script>if (a < b) fill("{{ergolab:title}}")</script>`
	if got := readText(t, "lorenz.html"); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	wantText(t, ergolab(t, 0, "export - --scheme euler -o -").stdout, "<title>A spring</title>")
	wantText(t, ergolab(t, 1, "export lorenz --out absent/a.html").stderr, "cannot write absent/a.html")
}

func TestFiguresAreDrawnAndTabulated(t *testing.T) {
	t.Chdir(t.TempDir())
	ergolab(t, 0, "figures plots --steps 3000 --chains 8")
	for _, figure := range models.Figures() {
		var drawn struct {
			Text  []string `xml:"text"`
			Paths []struct {
				D string `xml:"d,attr"`
			} `xml:"g>path"`
		}
		must(t, xml.Unmarshal([]byte(readText(t, "plots/"+figure.Name+".svg")), &drawn))
		wantText(t, strings.Join(drawn.Text, " "), figure.Title, figure.Caption, figure.YLabel)
		if len(drawn.Paths) < 3 || strings.Count(drawn.Paths[0].D, "L") < 20 || strings.Contains(drawn.Paths[0].D, "NaN") {
			t.Errorf("%s has no proper curves: %.200v", figure.Name, drawn.Paths)
		}
	}

	rows, err := csv.NewReader(strings.NewReader(readText(t, "plots/lorenz-average.csv"))).ReadAll()
	must(t, err)
	mean := ergolab(t, 0, "run lorenz --gamma0 2^-5 --steps 3000 --chains 1 --json").result(t).Observables[0].Mean
	if last := rows[len(rows)-1]; rows[0][3] != "mean" || last[0] != "0.03125" || last[1] != "3000" || last[3] != cell(mean) {
		t.Errorf("the table ends with %v, and the run with %v", last, mean)
	}
}

func TestModelsAreListedAndPrinted(t *testing.T) {
	wantText(t, ergolab(t, 0, "models").stdout, "lorenz Noisy Lorenz system", "three-dof")
	wantText(t, ergolab(t, 0, "models --json").stdout, `"name": "lorenz"`)
	wantText(t, ergolab(t, 0, "models lorenz").stdout, "observe r2")
}

func TestTheServerKeepsToLoopbackAndExplainsATakenPort(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	announced, stdout := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- Run(ctx, []string{"serve", "--addr", ":0"}, Env{Stdout: stdout, Stderr: os.Stderr, Site: builtSite, Handler: http.FileServerFS(builtSite)})
		_ = stdout.Close()
	}()
	line, err := bufio.NewReader(announced).ReadString('\n')
	must(t, err)
	address := regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(line)

	response, err := http.Get("http://" + address + "/build/main.js")
	must(t, err)
	if must(t, response.Body.Close()); response.StatusCode != http.StatusOK {
		t.Error(response.Status)
	}
	wantText(t, ergolab(t, 1, "--addr "+address).stderr, "already in use", "--addr")
	if stop(); <-status != 0 {
		t.Error("the server did not stop cleanly")
	}
}

func TestABinaryWithoutThePageStillRunsModels(t *testing.T) {
	bare := Env{Site: fstest.MapFS{"index.html": {}}}
	for _, line := range []string{"", "export lorenz"} {
		o := runIn(t.Context(), bare, strings.Fields(line)...)
		if wantText(t, o.stderr, "without the page", "./build.sh"); o.status != 1 {
			t.Errorf("ergolab %s: exit status %d", line, o.status)
		}
	}
	if o := runIn(t.Context(), bare, "run", "lorenz", "--steps", "100"); o.status != 0 {
		t.Errorf("%+v", o)
	}
}
