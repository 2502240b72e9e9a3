package dev.nadir.bench;

import dev.nadir.BadInputException;
import dev.nadir.engine.TimedNetwork;

/** How long a network is run: until both the count and the time are reached, after the warm-up. */
public record Schedule(float warmUpMs, float durationS, int iterations, float idleMs) {
  /** Checks the values. */
  public Schedule {
    if (!(warmUpMs >= 0
            && durationS >= 0
            && idleMs >= 0
            && Float.isFinite(warmUpMs + durationS + idleMs))
        || iterations < 1
        || iterations > Trace.MAX_QUERIES / 2) {
      throw new BadInputException(
          "--warmUp, --duration and --idleTime must be 0 or more, and --iterations from 1 to "
              + Trace.MAX_QUERIES / 2);
    }
  }

  /**
   * trtexec's loop. Each round starts a query on every stream, and then waits for the oldest of
   * each.
   */
  public Trace run(TimedNetwork network) {
    Trace trace = new Trace();
    double[] timesMs = new double[TimedNetwork.TIMES];
    int streams = network.modes().streams();
    int lag = network.depth() - 1;
    double reachedMs = 0;
    int round = 0;
    network.start();
    for (int skipped = 0;
        round < iterations + skipped || reachedMs < warmUpMs + 1000.0 * durationS;
        round++) {
      for (int stream = 0; stream < streams; stream++) {
        network.launch(stream, round % network.depth());
      }
      reachedMs = round < lag ? 0 : collect(network, round - lag, timesMs, trace);
      if (reachedMs < warmUpMs) {
        skipped += round < lag ? 0 : 1;
      } else if (idleMs > 0) {
        Clock.SYSTEM.sleepUntil(System.nanoTime() + (long) (idleMs * 1e6));
      }
    }
    for (int left = Math.max(0, round - lag); left < round; left++) {
      collect(network, left, timesMs, trace);
    }
    return trace.finish(warmUpMs);
  }

  /** Returns the latest start of compute. */
  private static float collect(TimedNetwork network, int round, double[] timesMs, Trace trace) {
    float latestMs = 0;
    for (int stream = 0; stream < network.modes().streams(); stream++) {
      network.await(stream, round % network.depth(), timesMs);
      trace.addTimes(timesMs);
      latestMs = Math.max(latestMs, (float) timesMs[Trace.Column.START_COMPUTE.index()]);
    }
    return latestMs;
  }
}
