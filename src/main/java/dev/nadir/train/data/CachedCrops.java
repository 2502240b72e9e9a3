package dev.nadir.train.data;

import static java.util.Objects.requireNonNull;

import dev.nadir.classes.LandClass;
import dev.nadir.files.OutputFile;
import dev.nadir.message.Progress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * A fixed number of crops in a scratch file, each with a frozen backbone's features. The backbone
 * does nearly all of the network's arithmetic, so it runs on a crop once, and the head then learns
 * from that crop many times. Its creator closes it.
 */
public final class CachedCrops implements AutoCloseable {
  /** A crop with less than this labelled is not worth the backbone's time. */
  private static final double MIN_LABELLED_SHARE = 0.05;

  /** Where all labels are sparse, a crop is taken as it is after this many tries. */
  private static final int MAX_TRIES = 8;

  private final ScratchFile scratchFile;
  private final List<Long> offsets = new ArrayList<>();

  /**
   * Cuts {@code count} crops, and runs the backbone on them.
   *
   * @param batch holds the crops that the backbone takes at once, and has room for their features
   * @param backbone fills in a batch's features
   * @param beside an output on the disk that the scratch file is to use
   */
  public CachedCrops(
      CropSource crops,
      int count,
      Batch batch,
      Consumer<Batch> backbone,
      OutputFile beside,
      Progress progress) {
    long megabytes =
        count
            * storedBuffers(batch.crop(0)).stream().mapToLong(ByteBuffer::capacity).sum()
            / 1_000_000;
    scratchFile =
        new ScratchFile(beside, megabytes + " MB of its disk for the backbone's features");
    try {
      while (offsets.size() < count) {
        for (int index = 0; index < batch.size(); index++) {
          cutLabelled(crops, batch.crop(index), offsets.size() + index);
        }
        backbone.accept(batch);
        for (int index = 0; index < batch.size() && offsets.size() < count; index++) {
          offsets.add(append(batch.crop(index)));
        }
        progress.update(offsets.size(), count);
      }
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  /** Stores one crop's buffers one after the other, and returns where the first starts. */
  private long append(Batch crop) {
    long offset = scratchFile.length();
    storedBuffers(crop).forEach(scratchFile::append);
    return offset;
  }

  /** Fills a batch of one crop, and tries again while too little of it is labelled. */
  private static void cutLabelled(CropSource crops, Batch crop, int cropNumber) {
    int tries = 0;
    do {
      crops.fill(crop, cropNumber * MAX_TRIES + tries++);
    } while (tries < MAX_TRIES && labelledShare(crop.labelCodes()) < MIN_LABELLED_SHARE);
  }

  private static double labelledShare(ByteBuffer ids) {
    return IntStream.range(0, ids.capacity())
            .filter(pixel -> ids.get(pixel) != (byte) LandClass.NO_DATA)
            .count()
        / (double) ids.capacity();
  }

  /** Batches of crops drawn at random. */
  public CropSource shuffled(long seed) {
    return (batch, step) -> {
      Random random = Augmenter.randomForStep(seed, step);
      return fill(batch, index -> random.nextInt(offsets.size()));
    };
  }

  /** Batches that go through the crops in turn. */
  public CropSource inOrder() {
    return (batch, step) -> fill(batch, index -> (step * batch.size() + index) % offsets.size());
  }

  private Batch fill(Batch batch, IntUnaryOperator cropAt) {
    for (int index = 0; index < batch.size(); index++) {
      long offset = offsets.get(cropAt.applyAsInt(index));
      for (ByteBuffer part : storedBuffers(batch.crop(index))) {
        scratchFile.read(part, offset);
        offset += part.capacity();
      }
    }
    return batch;
  }

  private static List<ByteBuffer> storedBuffers(Batch batch) {
    return List.of(batch.samples(), batch.labelCodes(), requireNonNull(batch.backboneFeatures()));
  }

  @Override
  public void close() {
    scratchFile.close();
  }
}
