// The kernels for one instruction set. build.sh compiles this once for each, and NADIR_FORM names the result.
#include "direct.h"
#include "winograd.h"

namespace nadir {

extern const Form NADIR_FORM;

const Form NADIR_FORM = {
    kBlockChannels,
    kHasVnni,
#if defined(__AVX512VNNI__) || defined(__AVXVNNI__)
    Direct<uint8_t, uint8_t, ByteProducts, ByteWriter>::kKernel,
#else
    Direct<uint8_t, uint16_t, ShortProducts, ByteWriter>::kKernel,
#endif
    Winograd<ByteTerms>::kKernel,
    Direct<float, float, FloatProducts, FloatWriter>::kKernel,
    Winograd<FloatTerms>::kKernel,
};

}  // namespace nadir
