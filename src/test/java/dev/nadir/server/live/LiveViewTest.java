package dev.nadir.server.live;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.BadInputException;
import dev.nadir.json.Json;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.message.Vocabulary;
import org.junit.jupiter.api.Test;

class LiveViewTest {
  private static final Vocabulary UPPER_CASE =
      new Vocabulary() {
        @Override
        public String name(Setting setting) {
          return setting.name();
        }

        @Override
        public String choice(Setting setting, String value) {
          return setting.name() + "=" + value;
        }
      };

  private final LiveView view = new LiveView("camera", null, UPPER_CASE);

  @Test
  void beforeTheRunItHasNullsAndNoFigures() {
    assertThat(Json.write(view.state(-1)))
        .isEqualTo(
            "{\"source\":\"camera\",\"ended\":null,\"newest\":null,\"notes\":[],\"typedNotes\":[],\"footprints\":[],\"newestAgeS\":null,\"classes\":[],\"isOnTheGround\":false,\"mapAgeS\":null,\"mapVersion\":0}");
  }

  @Test
  void aWarningShowsInThePagesSpellingUntilTheSourceRecovers() {
    Note lost = Note.of(Note.Kind.SOURCE, "rtsp://pilot:secret@camera needs ", Setting.SIZE);
    view.showWarning(lost);
    view.showWarning(lost);
    assertThat(view.state(-1).notes()).containsExactly("rtsp://***@camera needs SIZE");
    view.showWarning(Note.of(Note.Kind.PROGRESS, "camera is sending"));
    assertThat(view.state(-1).notes()).isEmpty();
    view.end(new BadInputException(Message.of("give ", Setting.FOV)));
    assertThat(view.state(-1).ended()).isEqualTo("give FOV");
  }
}
