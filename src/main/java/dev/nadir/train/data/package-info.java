/** What training learns from: datasets decoded once, and the batches of crops cut from them. */
package dev.nadir.train.data;
