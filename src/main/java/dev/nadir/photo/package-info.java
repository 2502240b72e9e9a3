/** What a camera's tags and pose say about where an image lies, and how large its pixels are. */
package dev.nadir.photo;
