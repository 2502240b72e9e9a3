package dev.nadir.mavlink;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Relates an autopilot's time since its boot to another clock. Messages are delayed on their way,
 * but never early, so the promptest of the recent ones tells the offset best. A timed round trip
 * also takes off that one's delay.
 */
final class BootClock {
  private static final double WINDOW_S = 20;

  /**
   * A round trip that disagrees with the arrivals by more than this was answered from some other
   * clock.
   */
  private static final double MAX_ONE_WAY_S = 1;

  /** {@code errorS} orders samples: the lowest is the best. */
  private record Sample(double atS, double offsetS, double errorS) {}

  // Each holds the samples that may yet be the best of the window, the best first.
  private final Deque<Sample> promptest = new ArrayDeque<>();
  private final Deque<Sample> roundTrips = new ArrayDeque<>();

  void addArrival(double bootTimeS, double arrivalS) {
    add(promptest, new Sample(arrivalS, arrivalS - bootTimeS, arrivalS - bootTimeS));
  }

  void addRoundTrip(double sentS, double bootTimeS, double arrivalS) {
    add(roundTrips, new Sample(arrivalS, (sentS + arrivalS) / 2 - bootTimeS, arrivalS - sentS));
  }

  private static void add(Deque<Sample> samples, Sample sample) {
    while (!samples.isEmpty() && samples.getLast().errorS >= sample.errorS) {
      samples.removeLast();
    }
    samples.add(sample);
    while (sample.atS - samples.getFirst().atS > WINDOW_S) {
      samples.removeFirst();
    }
  }

  /** What to add to a time since the boot; NaN before the first arrival. */
  double offsetS() {
    double byArrival = promptest.isEmpty() ? Double.NaN : promptest.getFirst().offsetS;
    boolean hasRoundTrip =
        !roundTrips.isEmpty()
            && Math.abs(roundTrips.getFirst().offsetS - byArrival) < MAX_ONE_WAY_S;
    return hasRoundTrip ? Math.min(byArrival, roundTrips.getFirst().offsetS) : byArrival;
  }
}
