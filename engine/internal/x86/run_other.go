//go:build !(linux && amd64)

package x86

import (
	"errors"
	"fmt"
)

var errSystem = fmt.Errorf("machine code runs on Linux for x86-64 alone: %w", errors.ErrUnsupported)

// Supported returns why an extension's code cannot run here.
func Supported(Extension) error { return errSystem }

// Executable is code that can be run. There is none on this system.
type Executable struct{}

// Load fails.
func Load([]byte) (*Executable, error) { return nil, errSystem }

// Run is never reached.
func (*Executable) Run(*byte) { panic(errSystem) }
