package dev.nadir.server.jobs;

import dev.nadir.message.Message;
import dev.nadir.message.Passwords;
import dev.nadir.message.Setting;
import dev.nadir.message.Vocabulary;
import java.util.Set;

/**
 * Spells settings for a client of the HTTP API. A setting that a request can carry is named as its
 * parameter, as in {@code gsd=native}. Any other is named as the server's own option, since only
 * the person who starts the server can change it.
 */
public final class HttpVocabulary implements Vocabulary {
  /** The parameters of single routes, beside those that shape every map. */
  private static final Set<Setting> OF_SOME_ROUTES =
      Set.of(
          Setting.AREA,
          Setting.MIN_AREA,
          Setting.MIN_CONFIDENCE,
          Setting.MIN_PIXELS,
          Setting.SIMPLIFY,
          Setting.KEEP,
          Setting.SQUARE);

  private final Vocabulary serverOptions;

  /** {@code serverOptions} spells settings as the command that started the server takes them. */
  public HttpVocabulary(Vocabulary serverOptions) {
    this.serverOptions = serverOptions;
  }

  @Override
  public String name(Setting setting) {
    return isParameter(setting) ? setting.hyphenated() : serverOptions.name(setting);
  }

  @Override
  public String choice(Setting setting, String value) {
    return isParameter(setting)
        ? setting.hyphenated() + "=" + value
        : serverOptions.choice(setting, value);
  }

  /** A failure as a client sees it: one sentence, with no stack trace and no password. */
  public String describe(Throwable failure) {
    return Passwords.hide(
        failure instanceof Message.Source source ? source.message().in(this) : failure.toString());
  }

  private static boolean isParameter(Setting setting) {
    return MapRequest.SETTINGS.contains(setting) || OF_SOME_ROUTES.contains(setting);
  }
}
