package main

// Walls and truncation lower the weak order. The laws are a Gamma law and a uniform one.
func init() {
	register(family{name: "rough", seeds: 30, cases: []answer{
		{name: "square root, touching 0", truth: 0.041, text: "du = 0.2*(0.041 - u) dt + 0.2*sqrt(u) dW\nu(0) = 0.04\npositive u\nobserve m = u"},
		{name: "two walls", truth: 4.0 / 3, text: "K = 1e-3 + 5e-3*z*exp(-z/2)\ndz = diff(K, z) dt + sqrt(2*K) dW\nz(0) = 1\nreflect z in [0, 2]\nobserve m = z^2"},
	}})
}
