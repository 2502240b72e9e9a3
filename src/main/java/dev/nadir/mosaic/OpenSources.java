package dev.nadir.mosaic;

import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;

/**
 * Keeps the most recently used files of a mosaic open, as there may be thousands. Thread-safe; its
 * creator closes it.
 */
final class OpenSources implements AutoCloseable {
  private final ReadOptions reading;
  private final Map<Path, Entry> entries = new LinkedHashMap<>(16, 0.75f, /* accessOrder= */ true);
  private int capacity = 4;
  private int windowRows = 512;

  private static final class Entry {
    final Raster raster;
    int users;

    Entry(Raster raster) {
      this.raster = raster;
    }
  }

  OpenSources(ReadOptions reading) {
    this.reading = reading;
  }

  /** Sets how many files stay open, and the height of the windows that will be read. */
  synchronized void resize(int files, int rows) {
    capacity = files;
    windowRows = rows;
    entries.values().forEach(entry -> entry.raster.sizeCacheForWindowHeight(rows));
  }

  /** Works on a file, which stays open meanwhile. */
  <T> T use(Path file, Function<Raster, T> work) {
    Entry entry = acquire(file);
    try {
      return work.apply(entry.raster);
    } finally {
      release(entry);
    }
  }

  private synchronized Entry acquire(Path file) {
    Entry entry = entries.get(file);
    if (entry == null) {
      entry = new Entry(Raster.open(file, reading));
      entry.raster.sizeCacheForWindowHeight(windowRows);
      entries.put(file, entry);
    }
    entry.users++;
    return entry;
  }

  private synchronized void release(Entry released) {
    released.users--;
    for (Iterator<Entry> oldestFirst = entries.values().iterator();
        entries.size() > capacity && oldestFirst.hasNext(); ) {
      Entry entry = oldestFirst.next();
      if (entry.users == 0) {
        entry.raster.close();
        oldestFirst.remove();
      }
    }
  }

  @Override
  public synchronized void close() {
    entries.values().forEach(entry -> entry.raster.close());
    entries.clear();
  }
}
