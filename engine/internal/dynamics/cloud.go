package dynamics

import (
	"context"
	"errors"
	"math"
	"slices"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

// Frames is the number of equal intervals into which a cloud's time is cut.
const Frames = 120

// Cloud is many independent particles that leave the model's start together.
type Cloud struct {
	// Axes frame the cloud at all times.
	Axes []result.Axis `json:"axes"`
	// Reach holds the least and the greatest value that any particle takes.
	Reach []result.Axis `json:"reach"`
	// Step is the time step, of the scheme weak2.
	Step   number  `json:"step"`
	Frames []Frame `json:"frames"`
	// Shortened says that the equations are too stiff to follow for as long as was asked.
	Shortened bool `json:"shortened"`
}

// Frame is a cloud at one time.
type Frame struct {
	Time number `json:"time"`
	// Positions holds, by state, where each particle is. It is NaN for one that is lost.
	Positions []series `json:"positions"`
	// Lost counts the particles that have exploded, or have gone where the equations are undefined.
	Lost int `json:"lost"`
	// Mean and SD are by state, of those that are not lost.
	Mean series `json:"mean"`
	SD   series `json:"sd"`
	// Density is, for one state, the histogram on the bins of Axes.
	Density series `json:"density"`
}

// cloudBins suits a few thousand particles.
const cloudBins = 80

type stepping struct {
	*field
	machine  *sim.Machine
	horizon  float64
	substeps int
}

// NewCloud moves particles in the compiled kernel. With a horizon of 0, it chooses one in which they settle.
// Its axes take in the region that is given.
func NewCloud(ctx context.Context, s *recipe.Setup, r Region, particles int, horizon float64) (Cloud, error) {
	f, err := newField(s.Model)
	if err != nil {
		return Cloud{}, err
	}
	if s.Model.HasEvents() {
		return Cloud{}, errors.New("the cloud does not treat events")
	}
	c := &stepping{field: f, substeps: 2}
	if c.machine, err = s.Compile(ctx, scheme.Options{Method: scheme.Weak2, Law: noise.Gaussian}); err != nil {
		return Cloud{}, err
	}
	if horizon > 0 {
		_, err = c.fit(ctx, horizon)
	} else {
		err = c.chooseHorizon(ctx)
	}
	if err != nil {
		return Cloud{}, err
	}
	frames, err := c.move(ctx, particles)
	if err != nil {
		return Cloud{}, err
	}
	usual, reach := bounds(frames, 2*pilotParticles), bounds(frames, particles)
	for k, in := range usual {
		r[k] = numeric.Interval{Low: min(r[k].Low, in.Low), High: max(r[k].High, in.High)}
	}
	r = f.framed(r.hull(f.start(), 0.05))
	for i := range frames {
		frames[i].summarise(r)
	}
	return Cloud{f.axes(r, cloudBins), f.axes(reach, 1), number(c.step()), frames, c.horizon < horizon}, nil
}

func (c *stepping) step() float64 { return c.horizon / float64(Frames*c.substeps) }

func (c *stepping) move(ctx context.Context, particles int) ([]Frame, error) {
	start := c.start()
	group := c.machine.NewGroup(sim.ForRun, 0, slices.Repeat([]sim.Start{{State: start[:len(c.States)], Level: 1}}, particles))
	frames := []Frame{c.frame(0, group.Records, particles)}
	const batch = 10 // frames at a time, since a record is far larger than what is kept of it
	for len(frames) <= Frames {
		records, err := c.machine.Sample(ctx, group, scheme.Knobs{Gamma0: c.step(), Delay: 1}, int64(c.substeps), batch)
		if err != nil {
			return nil, err
		}
		for _, r := range records {
			frames = append(frames, c.frame(len(frames), r, particles))
		}
	}
	return frames, nil
}

func (c *stepping) frame(n int, r kernel.Records, particles int) Frame {
	frame := Frame{Time: number(c.horizon * float64(n) / Frames)}
	for range c.States {
		frame.Positions = append(frame.Positions, make(series, particles))
	}
	for i := range particles {
		lost := c.machine.Lost(r, i)
		if lost {
			frame.Lost++
		}
		for k, column := range frame.Positions {
			if column[i] = number(*r.At(i, k)); lost {
				column[i] = number(math.NaN())
			}
		}
	}
	return frame
}

func meanAndSD(values series) (mean, sd number) {
	var count, squares number
	for _, v := range values {
		if v == v {
			count++
			gap := v - mean
			mean += gap / count
			squares += gap * (v - mean)
		}
	}
	return mean, number(math.Sqrt(float64(squares / count)))
}

// bounds returns the region that the first few particles keep to, leaving out any that is lost on the way.
func bounds(frames []Frame, particles int) (r Region) {
	for k, last := range frames[Frames].Positions {
		start := float64(frames[0].Positions[k][0])
		in := numeric.Interval{Low: start, High: start}
		for _, frame := range frames {
			for i, v := range frame.Positions[k][:min(particles, len(last))] {
				if x := float64(v); last[i] == last[i] && (x < in.Low || x > in.High) {
					in = numeric.Interval{Low: min(in.Low, x), High: max(in.High, x)}
				}
			}
		}
		r = append(r, in)
	}
	return r
}

func (f *Frame) summarise(r Region) {
	for _, column := range f.Positions {
		mean, sd := meanAndSD(column)
		f.Mean, f.SD = append(f.Mean, mean), append(f.SD, sd)
	}
	if len(r) == 2 {
		return
	}
	f.Density = make(series, cloudBins)
	width := (r[0].High - r[0].Low) / cloudBins
	for _, x := range f.Positions[0] {
		if bin := (float64(x) - r[0].Low) / width; bin >= 0 && bin < cloudBins {
			f.Density[int(bin)] += number(1 / width / float64(len(f.Positions[0])))
		}
	}
}
