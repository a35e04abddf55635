"""From rain and given hydrographs to what enters each manhole."""
