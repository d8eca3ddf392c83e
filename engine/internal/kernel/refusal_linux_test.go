package kernel

import (
	"fmt"
	"os"
	"testing"

	"golang.org/x/sys/unix"

	"ergolab/engine/internal/x86"
)

// policyVariable has this process give up making memory executable, as under systemd's MemoryDenyWriteExecute.
const policyVariable = "ERGOLAB_TEST_NO_CODE"

func init() {
	if os.Getenv(policyVariable) != "" {
		if err := unix.Prctl(unix.PR_SET_MDWE, unix.PR_MDWE_REFUSE_EXEC_GAIN, 0, 0, 0); err != nil {
			fmt.Println("this Linux has no such policy:", err)
		}
	}
}

func TestASystemThatRefusesCodeGetsTheEvaluator(t *testing.T) {
	if err := x86.Supported(x86.AVX2); err != nil {
		t.Skip(err)
	}
	expectBackEnd(t, "evaluator (the system refuses executable memory", "InUseAgrees", []string{policyVariable + "=1"}, os.Args[0])
}
