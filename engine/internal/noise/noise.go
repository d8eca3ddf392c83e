// Package noise defines the stream of variates that drives each chain. This is the
// reference form; kernels compute the same bits four at a time.
//
// A chain's variates are numbered from 0, and step n of a model with m noises uses
// m of them from (n−1)·m. They come in blocks that are seeded afresh from the seed, the
// chain and the block's number. So the stream has no state to carry, and a chain's
// path cannot depend on how a run is cut up or spread out.
//
// A block interleaves two xoshiro128+ generators (Blackman and Vigna), seeded by the
// SplitMix64 mixer. Gaussian variates come from Box–Muller in single precision: they
// are right to a few parts in 10⁷, and none exceeds 6.56 in size.
//
// Links depend on this stream. It must never change.
package noise

import (
	"math"
	"math/bits"
)

// Law is the distribution of a variate. Each but Uniform has mean 0 and variance 1.
type Law uint8

// The laws.
const (
	Gaussian   Law = iota
	Sign           // ±1
	ThreePoint     // ±√3 with probability 1/6 each, else 0
	Uniform        // on the open interval (0, 1): the middle of one of 2³² equal parts
)

// BlockSize is the number of variates in a block.
const BlockSize = 256

// The constants of SplitMix64.
const (
	Golden = 0x9e3779b97f4a7c15
	Mix1   = 0xbf58476d1ce4e5b9
	Mix2   = 0x94d049bb133111eb
)

func mix(z uint64) uint64 {
	z = (z ^ z>>30) * Mix1
	z = (z ^ z>>27) * Mix2
	return z ^ z>>31
}

// Key identifies one chain's stream. Two streams overlap only if both halves collide.
type Key [2]uint64

// NewKey returns the key of a chain. The run itself has purpose 0; pilot and side runs
// use other purposes, so that they share no noise with it.
func NewKey(seed uint64, purpose uint8, chain int) Key {
	root := mix((seed ^ uint64(purpose)<<56) + Golden)
	c := uint64(chain)
	return Key{mix(root + (2*c+1)*Golden), mix(mix(root) + (2*c+2)*Golden)}
}

type generator [4]uint32

func (s *generator) next() uint32 {
	word := s[0] + s[3]
	shifted := s[1] << 9
	s[2] ^= s[0]
	s[3] ^= s[1]
	s[1] ^= s[2]
	s[0] ^= s[3]
	s[2] ^= shifted
	s[3] = bits.RotateLeft32(s[3], 11)
	return word
}

// Stream reads one chain's variates.
type Stream struct {
	Key Key
	Law Law

	block [BlockSize]float64
	held  uint64 // the number of the block, plus one
}

// Draw fills u with the variates of step n, for a model that uses len(u) in each step.
func (s *Stream) Draw(u []float64, n int64) {
	for j := range u {
		index := uint64(n-1)*uint64(len(u)) + uint64(j)
		if number := index / BlockSize; number+1 != s.held {
			fill(&s.block, s.Key, number, s.Law)
			s.held = number + 1
		}
		u[j] = s.block[index%BlockSize]
	}
}

func fill(block *[BlockSize]float64, key Key, index uint64, law Law) {
	for half := range 2 {
		offset := (2*index + uint64(half) + 1) * Golden
		a, b := mix(key[0]+offset), mix(key[1]+offset)
		s := generator{uint32(a), uint32(a >> 32), uint32(b), uint32(b >> 32)}
		for i := half; i < BlockSize; i += 4 {
			first := s.next()
			second := s.next()
			switch law {
			case Gaussian:
				x, y := boxMuller(first, second)
				block[i], block[i+2] = float64(x), float64(y)
			case Uniform:
				block[i], block[i+2] = uniform(first), uniform(second)
			default:
				block[i], block[i+2] = float64(discrete(first, law)), float64(discrete(second, law))
			}
		}
	}
}

// Bit patterns and minimax coefficients of the transforms.
const (
	SignBit      = 1 << 31
	FractionBits = 1<<23 - 1
	RootHalfBits = 0x3f3504f3            // √½ as a float32
	UnitBits     = RootHalfBits + 31<<23 // the same, scaled to a 31-bit integer
	Third        = 1 << 31 / 3
	Root3        = 1.7320508
	TwoLog2      = 2 * math.Ln2
	UniformShift = 1<<31 + 0.5 // from a signed word to the middle of its part
	UniformScale = 0x1p-32
)

// LogTerms gives −2 ln m = s·P(s²), where s = (m−1)/(m+1) and m is in [√½, √2).
// SineTerms gives √2 sin(πx/4) = x·P(x²) for x in [−1, 1]. The highest power is first.
var (
	LogTerms  = []float32{-0.82592744, -1.3330445, -4.0000005}
	SineTerms = []float32{-5.0841616e-05, 0.0035213933, -0.114191286, 1.1107208}
)

// odd returns x·P(x²). Each product is converted, so that no compiler fuses it.
func odd(terms []float32, x float32) float32 {
	square := float32(x * x)
	p := terms[0]
	for _, term := range terms[1:] {
		p = float32(p*square) + term
	}
	return float32(p * x)
}

// boxMuller takes a radius from one word and a direction from the other. With
// s = √2 sin θ for θ in [−π/4, π/4], the point (1 − s², s√(2 − s²)) runs over half
// the circle, and one more bit chooses the half.
func boxMuller(radial, angular uint32) (x, y float32) {
	shifted := int32(math.Float32bits(float32(int32(radial>>1|1)))) - UnitBits
	m := math.Float32frombits(uint32(shifted&FractionBits) + RootHalfBits)
	squared := odd(LogTerms, (m-1)/(m+1)) - float32(float32(shifted>>23)*TwoLog2)
	radius := math.Float32frombits(math.Float32bits(root(squared)) ^ angular&SignBit)

	s := odd(SineTerms, float32(float32(int32(angular<<1))*(1.0/SignBit)))
	square := float32(s * s)
	return radius * (1 - square), float32(radius*s) * root(2-square)
}

func root(x float32) float32 { return float32(math.Sqrt(float64(x))) }

func uniform(word uint32) float64 { return (float64(int32(word)) + UniformShift) * UniformScale }

func discrete(word uint32, law Law) float32 {
	size := float32(1)
	if law == ThreePoint {
		size = 0
		if word&^SignBit < Third {
			size = Root3
		}
	}
	return math.Float32frombits(math.Float32bits(size) | word&SignBit)
}
