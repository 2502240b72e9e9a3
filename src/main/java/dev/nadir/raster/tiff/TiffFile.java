package dev.nadir.raster.tiff;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * An open TIFF, or BigTIFF (its form with 64-bit offsets), and the directories of its images.
 * Thread-safe. Whoever opens it closes it, and closing twice is harmless.
 */
public final class TiffFile implements AutoCloseable {
  private static final int MAX_DIRECTORIES = 256;
  private static final int BIG_TIFF_VERSION = 43;

  private final Path path;
  private final FileChannel channel;
  private final long size;
  private final List<TiffDirectory> directories = new ArrayList<>();
  private ByteOrder order = ByteOrder.LITTLE_ENDIAN;
  private boolean bigTiff;
  private int mainIndex;

  private TiffFile(Path path, FileChannel channel) throws IOException {
    this.path = path;
    this.channel = channel;
    this.size = channel.size();
  }

  /** Whether a file's first four bytes, big-endian, are those that every TIFF starts with. */
  public static boolean hasMagic(int magic) {
    return Set.of(0x49492a00, 0x4d4d002a, 0x49492b00, 0x4d4d002b).contains(magic);
  }

  /**
   * Opens the file {@code stored}. Messages name {@code path}, which differs from it when a
   * temporary copy of the user's file is read.
   */
  public static TiffFile open(Path stored, Path path) {
    try {
      TiffFile file = new TiffFile(path, InputFile.open(stored));
      try {
        file.readDirectories();
      } catch (RuntimeException e) {
        file.close();
        throw e;
      }
      return file;
    } catch (IOException e) {
      throw InputFile.unreadable(path, e);
    }
  }

  private void readDirectories() {
    ByteBuffer header = read(0, 8);
    if (!hasMagic(header.order(ByteOrder.BIG_ENDIAN).getInt(0))) {
      throw new BadInputException(path, "is not a TIFF");
    }
    order = header.get(0) == 'I' ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN;
    bigTiff = header.order(order).getShort(2) == BIG_TIFF_VERSION;
    Set<Long> visitedOffsets = new HashSet<>();
    long offset = offset(read(offsetBytes(), offsetBytes()));
    while (offset != 0 && visitedOffsets.add(offset) && directories.size() < MAX_DIRECTORIES) {
      TiffDirectory directory = new TiffDirectory(this, offset);
      directories.add(directory);
      offset = directory.next();
    }
    if (directories.isEmpty()) {
      throw damaged("it holds no image");
    }
    // Cameras list a thumbnail first, and the picture in a later directory or in one below it.
    for (long below : directories.get(0).integers(TiffTags.SUB_DIRECTORIES)) {
      if (below > 0
          && below < size
          && visitedOffsets.add(below)
          && directories.size() < MAX_DIRECTORIES) {
        directories.add(new TiffDirectory(this, below));
      }
    }
    for (int i = 1; i < directories.size(); i++) {
      mainIndex = directories.get(i).picturePixels() > main().picturePixels() ? i : mainIndex;
    }
  }

  /** The user's name for the file. */
  public Path path() {
    return path;
  }

  ByteOrder order() {
    return order;
  }

  boolean isBigTiff() {
    return bigTiff;
  }

  int offsetBytes() {
    return bigTiff ? Long.BYTES : Integer.BYTES;
  }

  /** Reads an offset or a count at the buffer's position. */
  long offset(ByteBuffer buffer) {
    return bigTiff ? buffer.getLong() : Integer.toUnsignedLong(buffer.getInt());
  }

  /** The full-size image, which is the largest. */
  public TiffDirectory main() {
    return directories.get(mainIndex);
  }

  /** Whether a smaller image comes before the main one. */
  public boolean startsWithThumbnail() {
    return mainIndex > 0;
  }

  /**
   * The smaller copies of the main image. A thumbnail is none, as it may be cut or have borders.
   */
  public List<TiffDirectory> overviews() {
    return directories.stream()
        .skip(mainIndex)
        .filter(
            directory -> directory.integer(TiffTags.SUBFILE_TYPE, 0) == TiffTags.SUBFILE_OVERVIEW)
        .toList();
  }

  /** The no-data mask inside this file that has the size of {@code image}, if there is one. */
  public Optional<TiffDirectory> noDataMaskOf(TiffDirectory image) {
    return directories.stream()
        .skip(1)
        .filter(
            directory ->
                (directory.integer(TiffTags.SUBFILE_TYPE, 0) & TiffTags.SUBFILE_NO_DATA_MASK) != 0)
        .filter(
            directory ->
                directory.integer(TiffTags.WIDTH, 0) == image.integer(TiffTags.WIDTH, 0)
                    && directory.integer(TiffTags.HEIGHT, 0) == image.integer(TiffTags.HEIGHT, 0))
        .findFirst();
  }

  /** Refuses a span that does not lie inside the file. */
  void requireInside(long offset, long length) {
    if (offset < 0 || length < 0 || offset > size || length > size - offset) {
      throw new BadInputException(
          path, "is truncated or damaged: the TIFF points past its last byte, " + size);
    }
  }

  /** Reads bytes into a new buffer in the file's byte order. */
  ByteBuffer read(long offset, int length) {
    requireInside(offset, length);
    byte[] bytes = new byte[length];
    read(offset, bytes, 0, length);
    return ByteBuffer.wrap(bytes).order(order);
  }

  void read(long offset, byte[] bytes, int start, int length) {
    try {
      ByteBuffer buffer = ByteBuffer.wrap(bytes, start, length).slice();
      while (buffer.hasRemaining()) {
        if (channel.read(buffer, offset + buffer.position()) < 0) {
          throw new BadInputException(path, "is truncated: it shrank while it was read");
        }
      }
    } catch (IOException e) {
      throw InputFile.unreadable(path, e);
    }
  }

  /** A span of the file as a stream, which need not be closed. */
  InputStream stream(long offset, long length) {
    return new BulkInputStream() {
      private long bytesRead;

      @Override
      public int read(byte[] bytes, int start, int wanted) {
        int count = (int) Math.min(wanted, length - bytesRead);
        TiffFile.this.read(offset + bytesRead, bytes, start, count);
        bytesRead += count;
        return count == 0 && wanted > 0 ? -1 : count;
      }
    };
  }

  BadInputException damaged(String problem) {
    return new BadInputException(path, "is a damaged TIFF: " + problem);
  }

  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException e) {
      throw InputFile.unreadable(path, e);
    }
  }
}
