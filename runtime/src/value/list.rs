//! Lists: views on a packed buffer with room at both ends.
//!
//! A buffer holds the elements from `low` to `high`, and owns their references. Several lists may
//! view parts of them. A list may grow into the room beside it if it is the buffer's only owner, or
//! if it reaches that end and its elements hold no references: no other view can see the new
//! element, and no cycle can form. A buffer that threads share has no ends that a list could reach.

use std::mem::offset_of;
use std::sync::atomic::{Ordering, fence};
use std::{ptr, slice};

use super::heap::{self, Header, Object};
use super::system;
use crate::failure::{Outcome, Stop};
use crate::layout::{self, BUFFER_SIZE, Form, Layout};

#[repr(C)]
pub struct Buffer {
    header: Header,
    pub low: *mut u8,
    pub high: *mut u8,
    limit: *mut u8,
}

const _: () = assert!(offset_of!(Buffer, low) == layout::LOW as usize);
const _: () = assert!(offset_of!(Buffer, high) == layout::HIGH as usize);
const _: () = assert!(offset_of!(Buffer, limit) == layout::LIMIT as usize);
const _: () = assert!(size_of::<Buffer>() == BUFFER_SIZE as usize);

const TEXT: Layout = Layout::new(Form::Buffer, 0, 4);
const NUMBERS_STRIDE: u16 = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Front,
    Back,
}

/// A list that owns a reference to its buffer. Nothing releases it by itself.
pub struct List {
    buffer: *mut Buffer,
    first: *mut u8,
    length: usize,
    layout: Layout,
}

#[cold]
fn too_long(length: usize) -> Stop {
    Stop::error(format!("out of memory: no room for a list of {length} elements"))
}

/// # Safety
/// These are the address and length of a list of `T` that outlives the slice.
pub unsafe fn elements<'a, T>(first: i64, length: i64) -> &'a [T] {
    // SAFETY: the caller's promise; compiled code makes only valid characters.
    unsafe { slice::from_raw_parts(first as *const T, length as usize) }
}

impl List {
    /// # Safety
    /// These are the words of a list with this layout, and the caller gives up its reference.
    pub unsafe fn from_words(buffer: Object, first: i64, length: i64, layout: i64) -> List {
        let layout = Layout(layout as u32);
        List { buffer: buffer.cast(), first: first as *mut u8, length: length as usize, layout }
    }

    pub fn into_words(self) -> (Object, i64, i64) {
        (self.buffer.cast(), self.first as i64, self.length as i64)
    }

    /// A list whose elements the caller will write. If they hold references, the buffer holds none
    /// of them until the caller raises `high`, so it can be freed half filled.
    #[inline(always)]
    pub fn unwritten(length: usize, layout: Layout) -> Outcome<List> {
        if length == 0 {
            let nil = heap::nil();
            return Ok(List { buffer: nil.cast(), first: nil.cast(), length, layout });
        }
        // A long vector is often given a boundary, as in `[0.0] ++ inner ++ [0.0]`.
        let margin = if length >= layout::MARGIN_FROM { 2 } else { 0 };
        let mut list = List::with_room(margin, length + margin, layout).ok_or_else(|| too_long(length))?;
        list.length = length;
        if layout.references() == 0 {
            // SAFETY: the buffer is new.
            unsafe { (*list.buffer).high = list.end() };
        }
        Ok(list)
    }

    pub fn of_text(text: &str) -> Outcome<List> {
        let list = List::unwritten(text.chars().count(), TEXT)?;
        for (index, c) in text.chars().enumerate() {
            // SAFETY: the list has room for each character.
            unsafe { list.first.cast::<char>().add(index).write(c) };
        }
        Ok(list)
    }

    /// A list of ints or floats.
    pub fn of_numbers<T: Copy>(numbers: &[T]) -> Outcome<List> {
        const { assert!(size_of::<T>() == NUMBERS_STRIDE as usize) };
        let list = List::unwritten(numbers.len(), Layout::new(Form::Buffer, 0, NUMBERS_STRIDE))?;
        // SAFETY: the list has aligned room for each number.
        unsafe { ptr::copy_nonoverlapping(numbers.as_ptr(), list.first.cast(), numbers.len()) };
        Ok(list)
    }

    /// An empty list with room for so many elements before and after it.
    #[inline(always)]
    fn with_room(front: usize, back: usize, layout: Layout) -> Option<List> {
        let size = buffer_size(front.checked_add(back)?, layout)?;
        let buffer: *mut Buffer = heap::allocate(layout, size).ok()?.cast();
        // SAFETY: the buffer is new, and `size` bytes long.
        unsafe {
            let first = buffer.add(1).cast::<u8>().add(front * layout.detail());
            ((*buffer).low, (*buffer).high, (*buffer).limit) = (first, first, buffer.cast::<u8>().add(size));
            Some(List { buffer, first, length: 0, layout })
        }
    }

    fn stride(&self) -> usize {
        self.layout.detail()
    }

    fn end(&self) -> *mut u8 {
        self.first.wrapping_add(self.length * self.stride())
    }

    fn buffer(&self) -> &Buffer {
        // SAFETY: the list owns a reference to it.
        unsafe { &*self.buffer }
    }

    fn is_unique(&self) -> bool {
        self.buffer().header.count.load(Ordering::Relaxed) == 1
    }

    /// Takes a large buffer back from the other threads if they have all let go of it, which saves a
    /// copy. It must be trimmed next. A small one could not go back to the thread that made it.
    fn reclaim(&mut self) -> bool {
        let header = &self.buffer().header;
        let is_last = header.count.load(Ordering::Relaxed) == -1 && header.layout.class() == 0;
        if is_last {
            fence(Ordering::Acquire);
            header.count.store(1, Ordering::Relaxed);
        }
        is_last
    }

    fn release(self) {
        // SAFETY: the list owns this reference.
        unsafe { heap::release(self.buffer.cast()) }
    }

    /// Calls `action` on each reference in the elements from `start` to `end`.
    unsafe fn for_references(&self, start: *mut u8, end: *mut u8, action: unsafe fn(Object)) {
        if self.layout.references() == 0 {
            return;
        }
        for offset in (0..end.addr() - start.addr()).step_by(self.stride()) {
            for index in 0..self.layout.references() {
                // SAFETY: the caller names elements that the buffer holds, with references first.
                unsafe { action(start.add(offset).cast::<Object>().add(index).read()) }
            }
        }
    }

    /// If nothing else sees the buffer, lets go of the elements outside this list.
    fn trim(&mut self) {
        if self.is_unique() {
            // SAFETY: the list lies within what the buffer holds, and is its only view.
            unsafe {
                self.for_references(self.buffer().low, self.first, heap::release);
                self.for_references(self.end(), self.buffer().high, heap::release);
                ((*self.buffer).low, (*self.buffer).high) = (self.first, self.end());
            }
        }
    }

    /// How many bytes this trimmed list may grow by at one end.
    fn room(&self, end: End) -> usize {
        let buffer = self.buffer();
        match end {
            _ if self.layout.references() > 0 && !self.is_unique() => 0,
            End::Front if self.first == buffer.low => {
                self.first.addr() - self.buffer.addr() - BUFFER_SIZE as usize
            }
            End::Back if self.end() == buffer.high => buffer.limit.addr() - buffer.high.addr(),
            _ => 0,
        }
    }

    /// Puts the elements of `other` into the room at one end, which must be enough.
    fn absorb(&mut self, mut other: List, end: End) {
        other.trim();
        let size = other.length * self.stride();
        self.length += other.length;
        // SAFETY: the room belongs to no view, so it does not overlap `other`. The references are
        // moved out of a buffer that is about to die, and retained otherwise.
        unsafe {
            let target = match end {
                End::Front => {
                    self.first = self.first.sub(size);
                    (*self.buffer).low = self.first;
                    self.first
                }
                End::Back => {
                    (*self.buffer).high = self.end();
                    self.end().sub(size)
                }
            };
            ptr::copy_nonoverlapping(other.first, target, size);
            if other.is_unique() {
                (*other.buffer).high = other.first;
            } else {
                other.for_references(other.first, other.end(), heap::retain);
            }
        }
        other.release();
    }

    /// The same elements in a buffer of their own, with so much room.
    fn moved(self, front: usize, back: usize) -> Outcome<List> {
        let mut list =
            List::with_room(front, self.length + back, self.layout).ok_or_else(|| too_long(self.length))?;
        list.absorb(self, End::Back);
        Ok(list)
    }

    /// Whether moving it is a mere copy of bytes, which leaves its buffer to others.
    fn is_flat_and_shared(&self) -> bool {
        self.layout.references() == 0 && self.buffer().header.count.load(Ordering::Relaxed) > 1
    }

    /// As `moved`, for elements that hold no references. A search does this at each step.
    #[inline(always)]
    fn copied(self, front: usize, back: usize) -> Outcome<List> {
        let mut copy =
            List::with_room(front, self.length + back, self.layout).ok_or_else(|| too_long(self.length))?;
        copy.length = self.length;
        // SAFETY: the buffer is new, and has room for the elements.
        unsafe {
            (*copy.buffer).high = copy.end();
            ptr::copy_nonoverlapping(self.first, copy.first, self.length * self.stride());
        }
        self.release();
        Ok(copy)
    }

    #[inline]
    pub fn unshared(mut self) -> Outcome<List> {
        if self.is_flat_and_shared() {
            return self.copied(0, 0);
        }
        if self.reclaim() {
            self.trim();
            return Ok(self);
        }
        self.moved(0, 0)
    }

    /// The same elements with room for `needed` more at one end. Room grows in proportion to the
    /// length, and the other end keeps what it has, so growing at both ends is amortised O(1).
    #[inline]
    pub fn grown(self, end: End, needed: usize) -> Outcome<List> {
        if !self.is_flat_and_shared() || self.room(End::Front) + self.room(End::Back) > 0 {
            return self.regrown(end, needed);
        }
        let spare = self.spare(needed);
        if end == End::Front { self.copied(spare, 0) } else { self.copied(0, spare) }
    }

    fn spare(&self, needed: usize) -> usize {
        needed + if self.is_unique() { self.length } else { self.length / 2 }.max(3)
    }

    #[inline(never)]
    fn regrown(mut self, end: End, needed: usize) -> Outcome<List> {
        self.reclaim();
        self.trim();
        if self.room(end) >= needed * self.stride() {
            return Ok(self);
        }
        let spare = self.spare(needed);
        let other_end = if end == End::Front { End::Back } else { End::Front };
        let other_room = self.room(other_end) / self.stride();
        let from_malloc = self.is_unique() && self.buffer().header.layout.class() == 0;
        match end {
            End::Back if from_malloc && other_room <= self.length => self.reallocated(other_room, spare),
            End::Back => {
                let kept = other_room.min(self.length);
                self.moved(kept, spare)
            }
            End::Front => {
                let kept = other_room.min(self.length);
                self.moved(spare, kept)
            }
        }
    }

    /// Lets `realloc` extend a trimmed, unique buffer, which for a large one copies nothing.
    fn reallocated(mut self, front: usize, back: usize) -> Outcome<List> {
        let length = self.length;
        let size = buffer_size(front + length + back, self.layout).ok_or_else(|| too_long(length))?;
        // SAFETY: the buffer came from `malloc`, and this list is its only view.
        unsafe {
            let start = system::reallocate(self.buffer.cast(), size).ok_or_else(|| too_long(length))?;
            self.buffer = start.cast();
            self.first = start.add(BUFFER_SIZE as usize + front * self.stride());
            ((*self.buffer).low, (*self.buffer).high) = (self.first, self.end());
            (*self.buffer).limit = start.add(size);
        }
        Ok(self)
    }

    #[inline]
    pub fn concat(mut self, right: List) -> Outcome<List> {
        let size = right.length * self.stride();
        if self.layout.references() > 0 || size == 0 || self.room(End::Back) < size {
            return self.joined(right);
        }
        // SAFETY: the room belongs to no view, so it does not overlap `right`.
        unsafe {
            ptr::copy_nonoverlapping(right.first, self.end(), size);
            self.length += right.length;
            (*self.buffer).high = self.end();
        }
        right.release();
        Ok(self)
    }

    /// Adds the shorter list to the longer one.
    #[inline(never)]
    fn joined(self, right: List) -> Outcome<List> {
        let (long, short, end) =
            if self.length >= right.length { (self, right, End::Back) } else { (right, self, End::Front) };
        if short.length == 0 {
            short.release();
            return Ok(long);
        }
        let mut list = long.grown(end, short.length)?;
        list.absorb(short, end);
        Ok(list)
    }
}

fn buffer_size(capacity: usize, layout: Layout) -> Option<usize> {
    capacity.checked_mul(layout.detail())?.checked_add(BUFFER_SIZE as usize)
}
