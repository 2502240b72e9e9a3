// Lets the form "avx-vnni" be checked on a processor that has only AVX2.
#pragma once

namespace nadir {

// From now on, the two AVX-VNNI instructions that the kernels use are carried out in software when the processor
// refuses them. That takes microseconds for each.
void EmulateAvxVnni();

}  // namespace nadir
