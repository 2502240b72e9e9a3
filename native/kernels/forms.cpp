#include "forms.h"

#include <cpuid.h>

namespace nadir {

extern const Form kAvx2;
extern const Form kAvx512;
extern const Form kAvx512Vnni;
extern const Form kAvxVnni;

namespace {

bool HasAvx2() { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }

bool HasAvx512() {
  return HasAvx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
         __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
}

bool HasAvxVnni() {
  constexpr unsigned kAvxVnniBit = 1 << 4;
  unsigned eax, ebx, ecx, edx;
  return HasAvx2() && __get_cpuid_count(7, 1, &eax, &ebx, &ecx, &edx) && (eax & kAvxVnniBit) != 0;
}

}  // namespace

const Form* FindForm(const std::string& name) {
  if (name == "avx2") return &kAvx2;
  if (name == "avx-vnni") return &kAvxVnni;
  if (name == "avx512") return &kAvx512;
  if (name == "avx512-vnni") return &kAvx512Vnni;
  return nullptr;
}

bool CanRunForm(const std::string& name) {
  if (name == "avx2") return HasAvx2();
  if (name == "avx-vnni") return HasAvxVnni();
  if (name == "avx512") return HasAvx512();
  return name == "avx512-vnni" && HasAvx512() && __builtin_cpu_supports("avx512vnni");
}

}  // namespace nadir
