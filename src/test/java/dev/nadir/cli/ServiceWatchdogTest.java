package dev.nadir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class ServiceWatchdogTest {
  @Test
  void givesSignsOfLifeExceptWhileAStageIsStuck() throws InterruptedException {
    Semaphore looks = new Semaphore(0);
    Semaphore signs = new Semaphore(0);
    AtomicLong stalledNs = new AtomicLong(20_000_000);
    try (ServiceWatchdog watchdog =
        new ServiceWatchdog(
            "20000",
            () -> {
              looks.release();
              return stalledNs.get();
            },
            signs::release)) {
      assertThat(looks.tryAcquire(3, 30, TimeUnit.SECONDS)).isTrue();
      assertThat(signs.availablePermits()).isZero();
      stalledNs.set(19_000_000);
      assertThat(signs.tryAcquire(2, 30, TimeUnit.SECONDS)).isTrue();
    }
  }
}
