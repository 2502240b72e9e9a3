package dev.nadir.server.jobs;

import dev.nadir.NadirException;
import jakarta.inject.Singleton;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;

/**
 * Serves finished jobs to the page's map. It keeps the files of the last few jobs open, each as a
 * {@link JobView}. Thread-safe. The server closes it when it stops.
 */
@Singleton
public final class JobViewer implements AutoCloseable {
  /** So that a few browsers on different jobs do not close each other's files. */
  private static final int MAX_OPEN_JOBS = 3;

  private final JobImages images;
  private final HttpVocabulary vocabulary;

  /** Views are used under the read lock, and opened or closed under the write lock. */
  private final ReadWriteLock lock = new ReentrantReadWriteLock();

  /** In the order in which they were opened. */
  private final Map<Job, JobView> openViews = new LinkedHashMap<>();

  JobViewer(JobImages images, HttpVocabulary vocabulary) {
    this.images = images;
    this.vocabulary = vocabulary;
  }

  /** What the page needs to know beside the job's result, as it is now. */
  public ViewFacts facts(Job job) {
    try {
      images.requireUnchanged(job);
    } catch (NadirException e) {
      return useView(job, view -> view.facts(images.hidePaths(job, vocabulary.describe(e))));
    }
    return useView(job, view -> view.facts(/* imageProblem= */ null));
  }

  /** A web tile of the confidence, as one byte for each pixel: from 0 to 100. */
  public byte[] confidenceTile(Job job, TileAddress tile) {
    return useView(job, view -> view.confidenceTile(tile));
  }

  /**
   * A web tile of the image, as a JPEG. {@code isEarlier} chooses the first of two that were
   * compared.
   */
  public byte[] imageTile(Job job, TileAddress tile, boolean isEarlier) {
    return useView(job, view -> view.imageTile(tile, isEarlier));
  }

  /** A web tile of the mask, as one byte for each pixel: its class id. */
  public byte[] maskTile(Job job, TileAddress tile) {
    return useView(job, view -> view.maskTile(tile));
  }

  /** The class of a pixel, and its position if that is known. */
  public PixelInfo pixelInfo(Job job, int x, int y) {
    return useView(job, view -> view.pixelInfo(x, y));
  }

  private <T> T useView(Job job, Function<JobView, T> work) {
    job.requireResult();
    // Another thread may close a view between its opening and its use, so this may repeat.
    while (true) {
      lock.readLock().lock();
      try {
        JobView view = openViews.get(job);
        if (view != null) {
          return images.inUsersWords(job, () -> work.apply(view));
        }
      } finally {
        lock.readLock().unlock();
      }
      openView(job);
    }
  }

  private void openView(Job job) {
    lock.writeLock().lock();
    try {
      if (!openViews.containsKey(job)) {
        openViews.put(job, new JobView(job, images));
      }
      if (openViews.size() > MAX_OPEN_JOBS) {
        Iterator<JobView> oldestFirst = openViews.values().iterator();
        JobView oldest = oldestFirst.next();
        oldestFirst.remove();
        oldest.close();
      }
    } finally {
      lock.writeLock().unlock();
    }
  }

  /** Closes the files that are open. Later calls open those that they need again. */
  @Override
  public void close() {
    lock.writeLock().lock();
    try {
      openViews.values().forEach(JobView::close);
      openViews.clear();
    } finally {
      lock.writeLock().unlock();
    }
  }
}
