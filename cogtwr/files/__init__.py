"""Reading and writing: channel files, study files, run folders and exports."""
