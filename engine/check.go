package engine

import "ergolab/engine/internal/theory"

// Report says whether the paper's theorems cover an experiment, in sentences that are
// ready to show. A pass is numerical evidence, not a proof.
type Report = theory.Report

// Condition is one hypothesis of the theorems, and what the search found.
type Condition = theory.Condition

// Constant is an estimate of one of the paper's constants.
type Constant = theory.Constant
