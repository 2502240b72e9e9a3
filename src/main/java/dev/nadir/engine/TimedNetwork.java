package dev.nadir.engine;

import java.util.Arrays;
import java.util.function.ObjDoubleConsumer;
import java.util.stream.Collectors;

/**
 * A network alone, on fixed inputs, with the times of each query. One thread uses it, and its
 * creator closes it.
 */
public interface TimedNetwork extends AutoCloseable {
  /** The start and the end of enqueue, upload, compute and download. */
  int TIMES = 8;

  /** trtexec's switches. Only {@code streams} means anything on a CPU. */
  record Modes(int streams, boolean transfers, boolean cudaGraph, boolean spinWait) {}

  /** The input's name and shape, as {@code name=1x3x512x512}. */
  String input();

  /** The images in one query. */
  long batch();

  /** The modes that are in effect. */
  Modes modes();

  /** How many queries of one stream may be in flight. */
  int depth();

  /** Makes this moment time 0. */
  void start();

  /** Starts a query in a place below {@link #depth}. */
  void launch(int stream, int place);

  /** Waits for a query, and gives its {@link #TIMES} in milliseconds. */
  void await(int stream, int place, double[] timesMs);

  /**
   * Makes runs of its own with a profiler on, and tells each layer's name and milliseconds in each.
   */
  void profile(int runs, ObjDoubleConsumer<String> layers);

  @Override
  void close();

  /** A name and a shape in the form of {@link #input}. */
  static String describe(String name, long[] shape) {
    return name
        + "="
        + Arrays.stream(shape).mapToObj(String::valueOf).collect(Collectors.joining("x"));
  }
}
