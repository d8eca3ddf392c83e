// Package pins has no code. Its tests hold what a release promised: the bits of its results,
// its Go API and its JSON fields. web/test/pins.test.mjs checks the same results in Chromium, and
// pins the JavaScript API. docs/validation.md says how to add a pin.
package pins
