package dev.nadir.teach.fit;

import dev.nadir.system.Workers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;

/**
 * Judges a head on strokes that it did not learn from. The strokes are dealt into groups, and each
 * group is classified by a head that was fitted to the others. A class's only stroke is never held
 * out.
 *
 * @param pixels for each painted class, how many of its held-out pixels were given each class
 */
public record HeldOutCheck(int[][] pixels) {
  private static final int GROUPS = 4;

  /** Fits and judges a head for each group, side by side. */
  public static HeldOutCheck run(
      HeadFitter fitter, List<StrokeSample> strokes, int classCount, Workers workers) {
    int[][][] byGroup = new int[GROUPS][classCount][classCount];
    workers.forEach(GROUPS, group -> judgeGroup(fitter, strokes, group, byGroup[group]));
    int[][] pixels = new int[classCount][classCount];
    for (int[][] counts : byGroup) {
      for (int cell = 0; cell < classCount * classCount; cell++) {
        pixels[cell / classCount][cell % classCount] +=
            counts[cell / classCount][cell % classCount];
      }
    }
    return new HeldOutCheck(pixels);
  }

  private static void judgeGroup(
      HeadFitter fitter, List<StrokeSample> strokes, int group, int[][] counts) {
    List<StrokeSample> learned = new ArrayList<>();
    List<StrokeSample> heldOut = new ArrayList<>();
    for (int id = 0; id < counts.length; id++) {
      List<StrokeSample> own = fitter.strokesOf(id, strokes);
      for (int i = 0; i < own.size(); i++) {
        (own.size() > 1 && i % GROUPS == group ? heldOut : learned).add(own.get(i));
      }
    }
    if (!heldOut.isEmpty()) {
      Head head = fitter.fit(learned);
      for (int id = 0; id < counts.length; id++) {
        for (StrokeSample stroke : fitter.strokesOf(id, heldOut)) {
          for (float[] pixel : stroke.pixels()) {
            counts[id][head.classify(pixel)]++;
          }
        }
      }
    }
  }

  /**
   * The share of a class's held-out pixels that were given another, or the same; none if it had
   * none.
   */
  public OptionalDouble share(int paintedId, int givenId) {
    int total = Arrays.stream(pixels[paintedId]).sum();
    return total == 0
        ? OptionalDouble.empty()
        : OptionalDouble.of((double) pixels[paintedId][givenId] / total);
  }
}
