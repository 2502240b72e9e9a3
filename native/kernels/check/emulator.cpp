#include "emulator.h"

#include <signal.h>
#include <ucontext.h>

#include <cstdint>
#include <cstdlib>
#include <cstring>

namespace nadir {
namespace {

// Where XSAVE keeps the lower and the upper halves of the vector registers, and the bits that say that it did.
constexpr int kHalfOffsets[] = {160, 576};
constexpr int kSavedPartsOffset = 512;
constexpr int kHalfBits[] = {2, 4};
constexpr int kHalfBytes = 16;
constexpr int kRegisters = 16;

constexpr uint8_t kVpdpbusd = 0x50;
constexpr uint8_t kVpdpwssd = 0x52;
constexpr int kInstructionBytes = 5;

template <typename Value>
Value Read(const uint8_t* from) {
  Value value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

// One lane of the instruction, as Intel's manual defines it.
uint32_t Products(uint8_t opcode, const uint8_t* first, const uint8_t* second) {
  uint32_t sum = 0;
  if (opcode == kVpdpbusd) {
    for (int i = 0; i < 4; i++) sum += first[i] * Read<int8_t>(second + i);
  } else {
    for (int i = 0; i < 4; i += 2) sum += Read<int16_t>(first + i) * Read<int16_t>(second + i);
  }
  return sum;
}

// The instruction is c4, two bytes of its VEX prefix, the opcode, and a byte that names two registers. The prefix must
// ask for the opcode table 0f38, 256 bits and the prefix 66.
void Emulate(int, siginfo_t*, void* context) {
  mcontext_t& machine = static_cast<ucontext_t*>(context)->uc_mcontext;
  const uint8_t* code = reinterpret_cast<const uint8_t*>(machine.gregs[REG_RIP]);
  if (code[0] != 0xc4 || (code[1] & 0x1f) != 2 || (code[2] & 0x87) != 5 ||
      (code[3] != kVpdpbusd && code[3] != kVpdpwssd) || code[4] >> 6 != 3) {
    std::abort();
  }
  int target = (code[4] >> 3 & 7) | (~code[1] >> 4 & 8);
  int first = ~code[2] >> 3 & 15;
  int second = (code[4] & 7) | (~code[1] >> 2 & 8);
  uint8_t* state = reinterpret_cast<uint8_t*>(machine.fpregs);
  for (int half = 0; half < 2; half++) {
    uint8_t* registers = state + kHalfOffsets[half];
    // A part that is all zeros may be left unsaved.
    if ((state[kSavedPartsOffset] & kHalfBits[half]) == 0) std::memset(registers, 0, kRegisters * kHalfBytes);
    state[kSavedPartsOffset] |= kHalfBits[half];
    for (uint8_t* lane = registers; lane < registers + kHalfBytes; lane += sizeof(uint32_t)) {
      uint32_t sum = Read<uint32_t>(lane + target * kHalfBytes) +
                     Products(code[3], lane + first * kHalfBytes, lane + second * kHalfBytes);
      std::memcpy(lane + target * kHalfBytes, &sum, sizeof sum);
    }
  }
  machine.gregs[REG_RIP] += kInstructionBytes;
}

}  // namespace

void EmulateAvxVnni() {
  struct sigaction action = {};
  action.sa_sigaction = Emulate;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGILL, &action, nullptr);
}

}  // namespace nadir
