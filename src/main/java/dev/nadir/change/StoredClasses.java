package dev.nadir.change;

import dev.nadir.files.OutputFile;
import dev.nadir.mask.RowSink;
import dev.nadir.pixels.Window;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.List;
import java.util.stream.IntStream;

/** An image's class ids, one byte each, in a scratch file. Its creator closes it. */
final class StoredClasses implements RowSink, AutoCloseable {
  private static final int STRIP_PIXELS = 1 << 18;

  private final OutputFile beside;
  private final Window bounds;
  private final FileChannel file;

  /** The scratch file lies on the disk of {@code beside}. */
  StoredClasses(OutputFile beside, Window bounds) {
    this.beside = beside;
    this.bounds = bounds;
    try {
      file = beside.scratch();
    } catch (IOException e) {
      throw beside.failure(e);
    }
  }

  @Override
  public void write(byte[] rows, int count) {
    ByteBuffer ids = ByteBuffer.wrap(rows, 0, count * bounds.width());
    try {
      while (ids.hasRemaining()) {
        file.write(ids);
      }
    } catch (IOException e) {
      throw beside.failure(e);
    }
  }

  /** Its rows, from the top, in windows that fit in memory. */
  List<Window> strips() {
    int rows = Math.max(1, STRIP_PIXELS / bounds.width());
    return IntStream.iterate(0, y -> y < bounds.height(), y -> y + rows)
        .mapToObj(y -> new Window(0, y, bounds.width(), rows).intersect(bounds))
        .toList();
  }

  /** The ids of some whole rows. */
  byte[] read(Window rows) {
    ByteBuffer ids = ByteBuffer.allocate(rows.area());
    try {
      while (ids.hasRemaining()) {
        if (file.read(ids, (long) rows.y() * bounds.width() + ids.position()) < 0) {
          throw new EOFException("its scratch file is cut short");
        }
      }
    } catch (IOException e) {
      throw beside.failure(e);
    }
    return ids.array();
  }

  @Override
  public void close() {
    try {
      file.close();
    } catch (IOException e) {
      throw beside.failure(e);
    }
  }
}
