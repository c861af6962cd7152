// Each op of an outlined function reads back from both syntaxes.
// RUN: ppl-opt %s | ppl-opt | FileCheck %s
// RUN: ppl-opt %s --mlir-print-op-generic | ppl-opt | FileCheck %s

// CHECK: func.func @slice(%arg0: !ppl.context, %arg1: !ppl.frames,
func.func @slice(%context: !ppl.context, %frames: !ppl.frames, %pass: i64,
                 %x: f64, %address: !ppl.string) {
  // CHECK: ppl.visit 0 at %arg1[%arg2, 1] from Normal(%arg3, %arg3) proposal Exponential(%arg3) : f64
  %0 = ppl.visit 0 at %frames[%pass, 1] from Normal(%x, %x) proposal Exponential(%x) : f64
  // CHECK: ppl.score 1, %arg2 : i64 from Poisson(%arg3) address %arg4
  %1 = ppl.score 1, %pass : i64 from Poisson(%x) address %address
  // CHECK: ppl.score 2, %arg3 : f64{{$}}
  %2 = ppl.score 2, %x : f64
  // CHECK: ppl.read 3 at %arg1[%arg2, 4] : !ppl.array<f64>
  %3 = ppl.read 3 at %frames[%pass, 4] : !ppl.array<f64>
  // CHECK: ppl.load %arg1[%arg2, 5] : !ppl.frames
  %4 = ppl.load %frames[%pass, 5] : !ppl.frames
  // CHECK: ppl.store %arg3, %arg1[%arg2, 6] : f64 -> i1
  %5 = ppl.store %x, %frames[%pass, 6] : f64 -> i1
  // CHECK: ppl.word %arg3 : f64 to i64
  %6 = ppl.word %x : f64 to i64
  // CHECK: ppl.runtime "name"(%arg1) : (!ppl.frames) -> i64
  %7 = ppl.runtime "name"(%frames) : (!ppl.frames) -> i64
  // CHECK: ppl.suspend 7(%arg4, %arg3 : !ppl.string, f64)
  ppl.suspend 7(%address, %x : !ppl.string, f64)
  // CHECK: ppl.exit
  ppl.exit
  return
}
