package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// expand replaces each pattern, such as *.result, by the files that it matches, since the shells
// of Windows leave that to the program. A file's own name, and a pattern that matches none, stay.
func expand(operands []string) []string {
	var names []string
	for _, operand := range operands {
		matches, _ := filepath.Glob(operand) // a bad pattern is reported as a missing file
		// As in a shell, a pattern passes over hidden files, and so over the drafts of checkpoints.
		matches = slices.DeleteFunc(matches, func(name string) bool { return isHidden(name) && !isHidden(operand) })
		if _, err := os.Lstat(operand); err == nil || len(matches) == 0 {
			matches = []string{operand}
		}
		names = append(names, matches...)
	}
	return names
}

func isHidden(name string) bool { return strings.HasPrefix(filepath.Base(name), ".") }

// writeFile replaces a file so that, whenever the process is killed or the power fails, readFile
// finds all of the old contents or all of the new.
func writeFile(name string, write func(io.Writer) error) error {
	if err := replace(name, write); err != nil {
		return fmt.Errorf("cannot write %s: %w", name, cause(err))
	}
	return nil
}

func writeBytes(name string, data []byte) error {
	return writeFile(name, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

func replace(name string, write func(io.Writer) error) error {
	// Renaming must not replace a symbolic link, a pipe or a device.
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
		file, err := os.OpenFile(name, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return cmp.Or(write(file), file.Close())
	}

	// The draft's name is this process's own, in case a scheduler starts a job twice.
	draft := filepath.Join(filepath.Dir(name), fmt.Sprintf(".%s.%d.tmp", filepath.Base(name), os.Getpid()))
	file, err := os.Create(draft)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(file)
	if err = cmp.Or(write(buffered), buffered.Flush(), file.Sync(), file.Close()); err == nil {
		err = moveInto(draft, name)
	}
	if err != nil {
		_ = os.Remove(draft)
	}
	return err
}

// renameIsAtomic says whether os.Rename promises to replace a file in one step.
var renameIsAtomic = runtime.GOOS != "windows"

// spareOf names the file that holds the old contents while they are being replaced.
func spareOf(name string) string {
	return filepath.Join(filepath.Dir(name), "."+filepath.Base(name)+".old")
}

// moveInto gives a finished draft its name. Where a rename may not replace a file in one step, the
// old file steps aside first, so that at each moment it or the new one is whole under a known name.
func moveInto(draft, name string) error {
	if renameIsAtomic {
		return os.Rename(draft, name)
	}
	if err := renamePatiently(name, spareOf(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := renamePatiently(draft, name); err != nil {
		_ = os.Rename(spareOf(name), name) // if this fails too, readFile finds the spare
		return err
	}
	_ = os.Remove(spareOf(name)) // one that is left is never read while the file exists
	return nil
}

// renamePatiently tries for about a second, since on Windows a virus scanner or an indexer that has
// just opened a file blocks its renaming.
func renamePatiently(from, to string) error {
	for wait := time.Millisecond; ; wait *= 2 {
		if err := os.Rename(from, to); err == nil || errors.Is(err, fs.ErrNotExist) || wait > time.Second/2 {
			return err
		}
		time.Sleep(wait)
	}
}

// readFile reads a file of writeFile's, even if that was cut short in the middle of moveInto.
func readFile(name string) ([]byte, error) {
	data, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		if spare, spareErr := os.ReadFile(spareOf(name)); spareErr == nil {
			return spare, nil
		}
	}
	return data, err
}
