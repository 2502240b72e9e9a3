package dev.nadir.core;

import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.photo.LocatedImage;
import dev.nadir.raster.BandUse;
import java.util.ArrayList;
import java.util.List;

/** What a user should know about an image, whatever the model finds in it. */
final class ImageNotes {
  private ImageNotes() {}

  static List<Note> of(LocatedImage located) {
    List<Note> notes = new ArrayList<>(located.placementNote().stream().toList());
    notes.addAll(located.doubts());
    notes.addAll(located.image().doubts());
    BandUse bands = located.image().bandUse();
    // A grey or an RGB picture, with or without alpha, can be read in only one way.
    boolean isPlain =
        bands.storedCount() <= 2
            || (bands.storedCount() <= 4 && bands.numbers().equals(List.of(1, 2, 3)));
    if (!isPlain) {
      notes.add(
          Note.of(
              Note.Kind.SAMPLES,
              "The model was given bands " + bands.describe() + " of " + bands.storedCount() + " (",
              Setting.BANDS,
              " chooses)."));
    }
    return notes;
  }
}
