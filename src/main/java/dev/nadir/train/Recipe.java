package dev.nadir.train;

import dev.nadir.BadInputException;
import dev.nadir.files.Json;
import dev.nadir.nets.Networks;
import java.util.Map;

/**
 * The choices that decide what training makes of a dataset.
 *
 * @param batch crops in each step
 * @param cropPx the side of a crop
 * @param learningRate AdamW's peak rate
 */
public record Recipe(
    String network, int steps, int batch, int cropPx, double learningRate, long seed) {
  private static final int MAX_WARM_UP_STEPS = 300;
  private static final double POLY_POWER = 0.9;
  private static final long MAX_BATCH_PIXELS = 1 << 25;

  /** Checks the values. */
  public Recipe {
    int multiple = Networks.build(network, 2).sizeMultiple();
    if (steps < 1 || batch < 1 || !(learningRate > 0 && learningRate <= 1)) {
      throw new BadInputException(
          "--steps and --batch must be at least 1, and --learning-rate above 0 and at most 1");
    }
    if (cropPx < multiple || cropPx % multiple != 0) {
      throw new BadInputException(
          "--crop must be a multiple of " + multiple + " for " + network + ", not " + cropPx);
    }
    if (batch == 1 && cropPx == multiple) {
      throw new BadInputException(
          "one crop of "
              + cropPx
              + " px is too little for batch normalisation; raise --batch or --crop");
    }
    if ((double) batch * cropPx * cropPx > MAX_BATCH_PIXELS) {
      throw new BadInputException(
          "a batch may hold " + (MAX_BATCH_PIXELS >> 20) + " megapixels; lower --batch or --crop");
    }
  }

  /** The rate for a step counted from 0: a linear warm-up, then the paper's poly decay. */
  public double learningRateAt(int step) {
    double warmUp = Math.min(1, (step + 1) / Math.min(MAX_WARM_UP_STEPS, steps / 10.0));
    return learningRate * warmUp * Math.pow(1 - (double) step / steps, POLY_POWER);
  }

  /** The recipe as it is recorded in a model and in a checkpoint. */
  public Map<String, Object> describe() {
    return Json.object(
        "network",
        network,
        "steps",
        steps,
        "batch",
        batch,
        "crop",
        cropPx,
        "learningRate",
        learningRate,
        "seed",
        seed);
  }
}
