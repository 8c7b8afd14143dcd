"""The functions and classes behind `import gestui`."""
