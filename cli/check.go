package cli

import (
	"context"
	"strings"

	"ergolab/engine"
	"ergolab/internal/number"
)

var checkCommand = &command{
	name: "check", operands: "MODEL", summary: "show the model as understood, and whether the theorems apply",
	about: "Prints the drift and the noise as they were read, then tests the assumptions of the paper's theorems\n" +
		"by numerical search. A pass is evidence, not proof. A condition that fails is not an error.",
	experiment: true,
	flags:      []flag{jsonFlag},
	examples: []string{
		"ergolab check lorenz",
		"ergolab check lorenz --lyapunov 'x^2 + y^2 + (z - 38)^2 + 1' --json",
	},
	run: check,
}

func check(ctx context.Context, c *call) error {
	doc, err := c.document(ctx)
	if err != nil {
		return err
	}
	main := doc.Runs()[0]
	model, err := engine.Describe(main.Experiment)
	if err != nil {
		return err
	}
	report, err := interruptible(ctx, func() (engine.Report, error) { return engine.Check(main.Experiment) })
	if err != nil {
		return err
	}
	if main.Label != "" {
		c.log.line("This is the first run of a comparison or a sweep (%s). Pick another with --only N.", main.Label)
	}
	if c.on("json") {
		c.out.json(struct {
			engine.Report
			Model engine.Description `json:"model"`
		}{report, model})
		return nil
	}
	c.out.description(model)
	c.out.theorems(report)
	for _, notice := range model.Notices {
		notice.Message = "Warning: " + notice.Message
		c.out.line("")
		c.printProblem(c.out, notice)
	}
	return nil
}

func (p *printer) description(model engine.Description) {
	if model.Title != "" {
		p.line("%s", model.Title)
	}
	if model.Note != "" {
		p.paragraph("Note: ", model.Note)
	}
	reading := "read in Itô's sense"
	if model.Reading == "stratonovich" {
		reading = "read in Stratonovich's sense (the drift below is in Itô form)"
	}
	p.line("%s and %s, %s", counted(int64(len(model.States)), "state"), counted(int64(model.Noises), "noise"), reading)

	var states, parameters, observables []string
	for _, s := range model.States {
		states = append(states, describeState(s))
	}
	for _, parameter := range model.Parameters {
		parameters = append(parameters, parameter.Name+"="+number.Format(parameter.Value))
	}
	for _, o := range model.Observables {
		observables = append(observables, o.Name)
	}
	p.line("")
	p.paragraph("start        ", strings.Join(few(states, 12), ", "))
	if parameters != nil {
		p.paragraph("parameters   ", strings.Join(parameters, ", "))
	}
	p.paragraph("observables  ", strings.Join(few(observables, 12), ", "))
	p.formulas("Drift", model.Drift)
	p.formulas("Noise covariance", model.Covariance)
	p.formulas("Events", model.Events)
}

func describeState(s engine.StateInfo) string {
	text := s.Name + "=" + rounded(engine.Number(s.Start), 7)
	if s.Angle {
		text += " (an angle)"
	}
	if s.Positive {
		text += " (positive)"
	}
	for _, wall := range []*float64{s.Low, s.High} {
		if wall != nil {
			text += " (reflected at " + rounded(engine.Number(*wall), 7) + ")"
		}
	}
	return text
}

func (p *printer) formulas(heading string, formulas []engine.Formula) {
	if len(formulas) > 0 {
		p.line("\n%s", heading)
	}
	for _, f := range formulas {
		p.paragraph("  ", f.Text)
	}
}

func (p *printer) theorems(report engine.Report) {
	p.line("\nDo the theorems apply?")
	p.paragraph("  ", report.Summary)
	for _, condition := range report.Conditions {
		status := condition.Status
		if status == "fails" {
			status = "FAILS"
		}
		p.line("")
		p.paragraph("  "+(status + "   ")[:7], condition.Title+": "+condition.Text)
		p.paragraph("         ", condition.Message)
	}
	var rows [][]string
	for _, constant := range report.Constants {
		rows = append(rows, []string{"  " + constant.Symbol, rounded(engine.Number(constant.Value), 4), constant.Meaning})
	}
	if rows != nil {
		p.line("\nEstimates")
		p.table(rows)
	}
	for _, note := range report.Notes {
		p.line("")
		p.paragraph("", note)
	}
}
