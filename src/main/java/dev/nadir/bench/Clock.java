package dev.nadir.bench;

import java.util.concurrent.locks.LockSupport;

/** Time, which a test can stand in for. */
public interface Clock {
  /** The machine's own. */
  Clock SYSTEM =
      new Clock() {
        @Override
        public long nowNs() {
          return System.nanoTime();
        }

        @Override
        public void sleepUntil(long dueNs) {
          while (dueNs - nowNs() > 0) {
            LockSupport.parkNanos(dueNs - nowNs());
          }
        }
      };

  /** From any fixed origin. */
  long nowNs();

  /** Returns at that time, or at once if it has passed. */
  void sleepUntil(long dueNs);
}
