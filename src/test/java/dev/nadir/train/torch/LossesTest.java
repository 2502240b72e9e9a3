package dev.nadir.train.torch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.testing.Needs;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.pytorch.Tensor;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Each loss against a plain loop over its equation. */
class LossesTest {
  private static final int SIDE = 8;
  private static final int CELLS = SIDE * SIDE;

  private final PointerScope scope = new PointerScope();
  private final Random random = new Random(5);

  @AfterEach
  void free() {
    scope.close();
  }

  private float[] floats(int count, double min, double max) {
    float[] values = new float[count];
    IntStream.range(0, count).forEach(i -> values[i] = (float) random.nextDouble(min, max));
    return values;
  }

  private static double softmax(float[] scores, int id, int cell) {
    return Math.exp(scores[id * CELLS + cell])
        / IntStream.range(0, 3).mapToDouble(other -> Math.exp(scores[other * CELLS + cell])).sum();
  }

  private static double bce(double predicted, double truth) {
    return -truth * Math.log(predicted) - (1 - truth) * Math.log(1 - predicted);
  }

  @Test
  void theShiftLossComparesTheSameGroundInBothCrops() {
    // A network that gives its input as its scores does not depend on where a crop lies.
    Tensor images = Torch.tensor(floats(3 * CELLS, -3, 3), 1, 3, SIDE, SIDE);
    for (ShiftedCrops shifted :
        new ShiftedCrops[] {new ShiftedCrops(SIDE, 2, -1), new ShiftedCrops(SIDE, -2, 1)}) {
      assertThat(shifted.disagreement(images, shifted.move(images)).item_float())
          .isCloseTo(0, within(1e-6f));
      assertThat(shifted.disagreement(images, images).item_float()).isGreaterThan(0.1f);
    }
  }

  @Test
  void crossEntropyIsWeightedAndIgnoresUnlabelledPixels() {
    float[] scores = floats(3 * CELLS, -3, 3);
    float[] weights = {1, 2, 5};
    ByteBuffer ids = ByteBuffer.allocateDirect(CELLS);
    double sum = 0;
    double total = 0;
    for (int cell = 0; cell < CELLS; cell++) {
      int id = random.nextInt(4);
      ids.put(cell, (byte) (id == 3 ? 255 : id));
      sum -= id == 3 ? 0 : weights[id] * Math.log(softmax(scores, id, cell));
      total += id == 3 ? 0 : weights[id];
    }
    Supplier<Double> loss =
        () ->
            (double)
                Losses.crossEntropy(
                        Torch.tensor(scores, 1, 3, SIDE, SIDE),
                        Torch.view(ids, 1, SIDE, SIDE),
                        Torch.tensor(weights, 3))
                    .item_float();
    assertThat(loss.get()).isCloseTo(sum / total, within(1e-5));
    IntStream.range(0, CELLS).forEach(cell -> ids.put(cell, (byte) 255));
    assertThat(loss.get()).isCloseTo(0, within(1e-9));
  }

  @Test
  void msdIsBcePlusDice() {
    float[] logits = floats(CELLS, -3, 3);
    float[] edges = floats(CELLS, 0, 1);
    float[] labelled = new float[CELLS];
    Arrays.fill(labelled, 10, CELLS, 1);
    Arrays.fill(edges, 0, 10, 0);
    double bce = 0;
    double overlap = 0;
    double squares = 0;
    for (int cell = 10; cell < CELLS; cell++) {
      double predicted = 1 / (1 + Math.exp(-logits[cell]));
      bce += bce(predicted, edges[cell]) / CELLS;
      overlap += predicted * edges[cell];
      squares += predicted * predicted + edges[cell] * edges[cell];
    }
    double actual =
        Losses.msd(
                Torch.tensor(logits, 1, 1, SIDE, SIDE),
                Torch.tensor(edges, 1, 1, SIDE, SIDE),
                Torch.tensor(labelled, 1, 1, SIDE, SIDE))
            .item_float();
    assertThat(actual).isCloseTo(bce + 1 - 2 * overlap / squares, within(1e-5));
  }

  @Test
  void hseComparesClassFrequenciesOnFourGrids() {
    float[] scores = floats(3 * CELLS, -3, 3);
    float[] shares = new float[3 * CELLS];
    IntStream.range(0, CELLS).forEach(cell -> shares[random.nextInt(3) * CELLS + cell] = 1);
    double expected = 0;
    for (int patches = 1; patches <= 8; patches *= 2) {
      int side = SIDE / patches;
      for (int entry = 0; entry < 3 * patches * patches; entry++) {
        int id = entry % 3;
        int corner = entry / 3 / patches * side * SIDE + entry / 3 % patches * side;
        int[] cells =
            IntStream.range(0, side * side).map(i -> corner + i / side * SIDE + i % side).toArray();
        expected +=
            bce(
                    Arrays.stream(cells)
                        .mapToDouble(cell -> softmax(scores, id, cell))
                        .average()
                        .orElseThrow(),
                    Arrays.stream(cells)
                        .mapToDouble(cell -> shares[id * CELLS + cell])
                        .average()
                        .orElseThrow())
                / (3 * patches * patches)
                / 4;
      }
    }
    assertThat(
            (double)
                Losses.hse(
                        Torch.tensor(scores, 1, 3, SIDE, SIDE),
                        Torch.tensor(shares, 1, 3, SIDE, SIDE))
                    .item_float())
        .isCloseTo(expected, within(1e-5));
  }

  @Test
  void ohemKeepsWhatIsUnsureAndNeverTooFew() {
    float[] scores = floats(3 * CELLS, -3, 3);
    ByteBuffer ids = ByteBuffer.allocateDirect(CELLS).put(0, (byte) 255);
    List<Integer> hardestFirst =
        IntStream.range(1, CELLS)
            .boxed()
            .sorted(Comparator.comparingDouble(cell -> softmax(scores, 0, cell)))
            .toList();
    long unsure = hardestFirst.stream().filter(cell -> softmax(scores, 0, cell) < 0.65).count();
    for (int least : new int[] {5, 60, 10_000}) {
      float[] kept =
          Torch.values(
              Losses.hardLabelsOnly(
                  Torch.tensor(scores, 1, 3, SIDE, SIDE),
                  Torch.view(ids, 1, SIDE, SIDE),
                  0.65,
                  least));
      assertThat(IntStream.range(0, CELLS).filter(cell -> kept[cell] == 0))
          .containsExactlyInAnyOrderElementsOf(
              hardestFirst.stream().limit(Math.max(least, unsure)).toList());
    }
  }

  @Test
  void diceIsAMeanOverTheClassesThatOccur() {
    float[] scores = floats(3 * CELLS, -3, 3);
    float[] shares = new float[3 * CELLS];
    IntStream.range(0, CELLS).forEach(cell -> shares[cell % 2 * CELLS + cell] = 1);
    double expected =
        IntStream.range(0, 2)
            .mapToDouble(
                id ->
                    1
                        - 2
                            * IntStream.range(0, CELLS)
                                .mapToDouble(
                                    cell -> softmax(scores, id, cell) * shares[id * CELLS + cell])
                                .sum()
                            / IntStream.range(0, CELLS)
                                .mapToDouble(
                                    cell ->
                                        Math.pow(softmax(scores, id, cell), 2)
                                            + shares[id * CELLS + cell])
                                .sum())
            .average()
            .orElseThrow();
    assertThat(
            (double)
                Losses.dice(
                        Torch.tensor(scores, 1, 3, SIDE, SIDE),
                        Torch.tensor(shares, 1, 3, SIDE, SIDE))
                    .item_float())
        .isCloseTo(expected, within(1e-5));
  }

  @Test
  void distillationIsTheWeightedCrossEntropyAgainstATeachersProbabilities() {
    float[] scores = floats(3 * CELLS, -3, 3);
    float[] teacher = floats(3 * CELLS, 0, 255);
    float[] weights = {1, 2, 5};
    double sum = 0;
    double total = 0;
    for (int i = 0; i < scores.length; i++) {
      sum -= weights[i / CELLS] * teacher[i] * Math.log(softmax(scores, i / CELLS, i % CELLS));
      total += weights[i / CELLS] * teacher[i];
    }
    assertThat(
            (double)
                Losses.distillation(
                        Torch.tensor(scores, 1, 3, SIDE, SIDE),
                        Torch.tensor(teacher, 1, 3, SIDE, SIDE),
                        Torch.tensor(weights, 3))
                    .item_float())
        .isCloseTo(sum / total, within(1e-5));
  }

  @Test
  void aLabelOfSeveralClassesCostsTheLogOfTheirSummedProbability() {
    float[] scores = floats(3 * CELLS, -3, 3);
    // Labels 0 to 2 are the classes, 3 allows the first and the last, and 4 is unlabelled.
    float[] allowed = {1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1, 0, 0, 0};
    float[] weights = {1, 2, 5, 3, 0};
    ByteBuffer ids = ByteBuffer.allocateDirect(CELLS);
    double sum = 0;
    double total = 0;
    for (int cell = 0; cell < CELLS; cell++) {
      int label = random.nextInt(5);
      ids.put(cell, (byte) label);
      double probability =
          label == 3
              ? softmax(scores, 0, cell) + softmax(scores, 2, cell)
              : label == 4 ? 1 : softmax(scores, label, cell);
      sum -= weights[label] * Math.log(probability);
      total += weights[label];
    }
    assertThat(
            (double)
                Losses.partialCrossEntropy(
                        Torch.tensor(scores, 1, 3, SIDE, SIDE),
                        Torch.view(ids, 1, SIDE, SIDE),
                        Torch.tensor(allowed, 5, 3),
                        Torch.tensor(weights, 5))
                    .item_float())
        .isCloseTo(sum / total, within(1e-5));
  }

  @BeforeAll
  static void needsLibtorch() {
    Needs.libtorch();
  }
}
