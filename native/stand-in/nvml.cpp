// The stand-in for NVIDIA's management library, libnvidia-ml.so.1. Its card is hot, and held back for that.
#include <cstring>

namespace {

enum Status { ok = 0, invalid = 2, notFound = 6 };
int card;

template <class T>
int give(const void* device, T* target, T value) {
  *target = value;
  return device == &card ? ok : invalid;
}

}  // namespace

extern "C" {

int nvmlInit_v2() { return ok; }

int nvmlDeviceGetHandleByPciBusId_v2(const char* address, void** device) {
  *device = &card;
  return std::strcmp(address, "0000:65:00.0") == 0 ? ok : notFound;
}

int nvmlDeviceGetTemperature(const void* device, int, unsigned* celsius) { return give(device, celsius, 83U); }

int nvmlDeviceGetClockInfo(const void* device, int, unsigned* mhz) { return give(device, mhz, 1395U); }

int nvmlDeviceGetMaxClockInfo(const void* device, int, unsigned* mhz) { return give(device, mhz, 2100U); }

int nvmlDeviceGetPowerUsage(const void* device, unsigned* milliwatts) { return give(device, milliwatts, 71000U); }

int nvmlDeviceGetEnforcedPowerLimit(const void* device, unsigned* milliwatts) {
  return give(device, milliwatts, 80000U);
}

// Like a driver from before 535, it has this function only under its older name.
int nvmlDeviceGetCurrentClocksThrottleReasons(const void* device, unsigned long long* reasons) {
  constexpr unsigned long long heat = 0x20;
  return give(device, reasons, heat);
}
}
